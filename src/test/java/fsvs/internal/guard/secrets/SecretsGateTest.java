package fsvs.internal.guard.secrets;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.disk.Disk;
import fsvs.testing.InMemory;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the gate does with an entry, by the policy, the entry's place and text, and what is known of the tree. */
class SecretsGateTest {
    private static final Map<String, String> TEXTS = Map.of(
            "plain",
            "port 22\n",
            "key",
            "-----BEGIN PRIVATE KEY-----\n" + "A".repeat(64) + "\n",
            "late key",
            "#\n".repeat(32_760) + "-----BEGIN PRIVATE KEY-----\n" + "A".repeat(64) + "\n",
            "header",
            "-----BEGIN PRIVATE KEY----- starts a key.\n",
            "binary",
            "\0\0-----BEGIN PRIVATE KEY-----\n" + "A".repeat(64) + "\n",
            "password",
            "password=x\n");

    @TempDir(factory = InMemory.class)
    Path root;

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        an open file                     | skip    | f           | 644 | plain    |          | pass
        a closed file                    | skip    | f           | 600 | plain    |          | CLOSED
        a file in a closed directory     | skip    | closed/f    | 644 | plain    |          | CLOSED
        a former secret                  | skip    | f           | 644 | plain    | known    | REMEMBERED
        a file in a former secret        | skip    | d/f         | 644 | plain    | known    | REMEMBERED
        a key in an open file            | skip    | f           | 644 | key      |          | KEY
        a key across two reads           | skip    | f           | 644 | late key |          | KEY
        the header of a key alone        | skip    | f           | 644 | header   |          | pass
        a program that holds a key       | skip    | f           | 644 | binary   |          | pass
        a released file                  | skip    | f           | 600 | plain    | released | pass
        a key that came after a release  | skip    | f           | 600 | key      | released | KEY
        a released key                   | skip    | f           | 600 | key      | with key | pass
        a file with a commit-pipe        | skip    | f           | 600 | key      | piped    | pass
        another program's password       | skip    | f           | 644 | password |          | pass
        our own password                 | skip    | fsvs/config | 644 | password |          | PASSWORD
        our own, also when plain         | plain   | fsvs/config | 644 | password |          | PASSWORD
        our key file, whatever it holds  | plain   | f           | 644 | plain    | key file | PASSWORD
        a key when plain                 | plain   | f           | 600 | key      |          | pass
        all in a private repository      | private | fsvs/config | 600 | password |          | pass
        a secret is encrypted            | encrypt | f           | 600 | plain    |          | encrypt
        an open file is not              | encrypt | f           | 644 | plain    |          | pass
        a purged file, although private  | private | f           | 644 | plain    | purged   | PURGED
        a file in a purged directory     | encrypt | d/f         | 600 | plain    | purged   | PURGED
        """)
    void decides(String name, String policy, String path, String mode, String text, String state, String expected)
            throws IOException {
        TreePath file = write(path, mode, text);
        Set<TreePath> top = Set.of(TreePath.of(file.names().getFirst()));
        Function<String, Set<TreePath>> when = states -> state != null && states.contains(state) ? top : Set.of();
        Metadata properties =
                Metadata.BLANK.with(Attribute.COMMIT_PIPE, "piped".equals(state) ? Bytes.of("cat") : null);
        try (Disk disk = new Disk(root.toString(), Fidelity.FULL)) {
            SecretsGate gate = new SecretsGate(
                    policyOf(policy),
                    disk,
                    when.apply("known"),
                    when.apply("released, with key"),
                    when.apply("with key"),
                    List.of(TreePath.of("fsvs")),
                    "key file".equals(state) ? file : null,
                    PurgedPaths.of(when.apply("purged")));
            String verdict = switch (gate.verdict(disk.find(file), properties)) {
                case SecretsGate.Verdict.Pass _ -> "pass";
                case SecretsGate.Verdict.Encrypt _ -> "encrypt";
                case SecretsGate.Verdict.Hold(SecretReason reason) -> reason.name();
            };
            assertThat(verdict).isEqualTo(expected);
        }
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        an open file                  | d/f         | 644 | plain    |          | false | d/f
        a closed one                  | d/f         | 600 | plain    | CLOSED   | false | d/f
        a key                         | d/f         | 644 | key      | KEY      | true  | d/f
        our own password              | fsvs/config | 644 | password | PASSWORD | false | fsvs/config
        another program's             | d/f         | 644 | password |          | false | d/f
        a closed directory hides it   | closed/d/f  | 644 | plain    | CLOSED   | false | closed
        so does a former secret       | known/f     | 644 | plain    | REMEMBERED | false | known
        """)
    void explainsUnderAnyPolicy(
            String name, String path, String mode, String text, SecretReason reason, boolean holdsKey, String shownAs)
            throws IOException {
        TreePath file = write(path, mode, text);
        try (Disk disk = new Disk(root.toString(), Fidelity.FULL)) {
            SecretsGate gate = SecretsGate.of(SecretsPolicy.PRIVATE, disk, Set.of(TreePath.of("known")));
            assertThat(gate.reason(disk.find(file))).isEqualTo(reason);
            assertThat(gate.holdsKey(disk.find(file))).isEqualTo(holdsKey);
            assertThat(gate.cover(file)).isEqualTo(TreePath.of(shownAs));
        }
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        of a closed file     | 600 |          | BACKUP
        of a former secret   | 644 | known    | BACKUP
        of an open file      | 644 |          |
        of a released secret | 600 | released |
        """)
    void judgesABackupAsItsOriginal(String name, String mode, String state, SecretReason expected) throws IOException {
        Set<TreePath> original = Set.of(write("f", mode, "plain"));
        TreePath backup = write("f.bak", "644", "plain");
        try (Disk disk = new Disk(root.toString(), Fidelity.FULL)) {
            SecretsGate gate = new SecretsGate(
                    SecretsPolicy.SKIP,
                    disk,
                    "known".equals(state) ? original : Set.of(),
                    "released".equals(state) ? original : Set.of(),
                    Set.of(),
                    List.of(),
                    null,
                    PurgedPaths.NONE);
            assertThat(gate.reason(disk.find(backup))).isEqualTo(expected);
        }
    }

    private static SecretsPolicy policyOf(String name) {
        return switch (name) {
            case "skip" -> SecretsPolicy.SKIP;
            case "plain" -> SecretsPolicy.PLAIN;
            case "private" -> SecretsPolicy.PRIVATE;
            default -> new SecretsPolicy(SecretsPolicy.Mode.ENCRYPT, "", Map.of());
        };
    }

    private TreePath write(String path, String mode, String text) throws IOException {
        Path file = root.resolve(path);
        for (Path directory = Files.createDirectories(file.getParent());
                !directory.equals(root);
                directory = directory.getParent()) {
            Files.setAttribute(directory, "unix:mode", directory.endsWith("closed") ? 0700 : 0755);
        }
        Files.setAttribute(Files.writeString(file, TEXTS.get(text)), "unix:mode", Integer.parseInt(mode, 8));
        return TreePath.of(path);
    }
}
