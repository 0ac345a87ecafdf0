package fsvs.internal.guard.secrets;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.UrlSpec;
import fsvs.tree.Bytes;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SecretsPolicyTest {
    private static final List<SecretsPolicy> ALL = List.of(
            SecretsPolicy.NONE,
            SecretsPolicy.PRIVATE,
            SecretsPolicy.PLAIN,
            SecretsPolicy.chosen("encrypt=age1a"),
            SecretsPolicy.chosen("encrypt=/keys"),
            SecretsPolicy.SKIP);

    @Test
    void aRepositoryNeverLoosensAPolicyOrChangesItsRecipient() {
        for (SecretsPolicy host : ALL) {
            assertThat(SecretsPolicy.stored(host.text())).isEqualTo(host);
            for (SecretsPolicy repository : ALL) {
                SecretsPolicy result = host.tightenedBy(repository);
                assertThat(result.mode()).isGreaterThanOrEqualTo(host.mode());
                assertThat(result.guards() || !repository.guards()).isTrue();
                assertThat(result.mode() != host.mode() || result.equals(host)).isTrue();
            }
        }
    }

    @Property(seed = "15")
    void whatARepositoryDeclaresNeverBecomesACommand(@ForAll String text) {
        SecretsPolicy policy = SecretsPolicy.stored("encrypt=x" + text + "'; reboot; '");
        assertThat(policy).isEqualTo(SecretsPolicy.SKIP);
    }

    @Property(seed = "15")
    void anyNameSurvivesTheDeclaration(@ForAll byte[] name) {
        String escaped = SecretsDeclaration.escaped(Bytes.of(name));
        assertThat(escaped).matches("[!-~]*");
        assertThat(Bytes.of(UrlSpec.percentDecoded(escaped))).isEqualTo(Bytes.of(name));
    }

    private static SecretReason found(String text, Charset charset, Random random) {
        byte[] bytes = text.getBytes(charset);
        SecretContentDetector detector = new SecretContentDetector(Set.of(SecretReason.KEY, SecretReason.PASSWORD));
        for (int at = 0; at < bytes.length; ) {
            int length = Math.min(bytes.length - at, 1 + random.nextInt(random.nextBoolean() ? 9 : 9000));
            detector.write(bytes, at, length);
            at += length;
        }
        return detector.found();
    }

    @Property(seed = "15")
    void aGiveawayIsFoundHoweverItIsSavedAndCut(@ForAll long seed) {
        Random random = new Random(seed);
        String body = "MIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQC7+/aaaaaaaaaa";
        List<String> keys = List.of(
                "-----BEGIN OPENSSH PRIVATE KEY-----\n" + body,
                "key: |\n    -----BEGIN EC PRIVATE KEY-----\n    " + body,
                "{\"key\": \"-----BEGIN PRIVATE KEY-----\\n" + body,
                "-----BEGIN RSA PRIVATE KEY-----\nProc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,00\n\n" + body,
                "-----BEGIN PGP PRIVATE KEY BLOCK-----\n\n" + body,
                "AGE-SECRET-KEY-1" + "Q".repeat(58));
        List<String> passwords = List.of(
                "password=x",
                " password = x",
                "\u00a0password\u00a0=\u00a0x",
                "#password=x",
                "age-identity=/k",
                "ssl-client-cert-password = x",
                "1 0 N:,https://me:x@host/",
                "END\nK 8\npassword\nV 1\nx");
        int choice = random.nextInt(keys.size() + passwords.size());
        String secret = choice < keys.size() ? keys.get(choice) : passwords.get(choice - keys.size());
        String text = (random.nextBoolean() ? "\ufeff" : "")
                + "a line\n".repeat(random.nextInt(3) * random.nextInt(999)) + secret + "\n";
        Charset charset = List.of(UTF_8, StandardCharsets.UTF_16LE, StandardCharsets.UTF_16BE)
                .get(random.nextInt(3));
        assertThat(found(
                        random.nextBoolean() && !secret.startsWith("END") ? text.replace("\n", "\r\n") : text,
                        charset,
                        random))
                .as(secret)
                .isEqualTo(choice < keys.size() ? SecretReason.KEY : SecretReason.PASSWORD);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Keys start with -----BEGIN PRIVATE KEY----- and go on for a while, as the manual explains.\n",
                "-----BEGIN CERTIFICATE-----\nMIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQC7\n",
                "\177ELF\0\0\0-----BEGIN PRIVATE KEY-----\nMIIEvQIBADANBgkqhkiG9w0BAQEFAASCBKcwggSjAgEAAoIBAQC7\n",
                "# http-proxy-password = defaultpassword\nstore-passwords = no\npassword=\nsvn+ssh://me@host:22/\n"
            })
    void talkOfSecretsIsNone(String text) {
        SecretContentDetector detector = new SecretContentDetector(Set.of(SecretReason.KEY, SecretReason.PASSWORD));
        detector.write(text.getBytes(UTF_8));
        assertThat(detector.found()).isNull();
    }
}
