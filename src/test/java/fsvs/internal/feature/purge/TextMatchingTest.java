package fsvs.internal.feature.purge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.nio.charset.StandardCharsets;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class TextMatchingTest {
    private static final String SETTINGS = "host mail.example.org\nport 587\nuser root\npassword hunter2\n";

    private static SoughtText sought(String typed) {
        return SoughtText.of(OsText.encode(typed));
    }

    @Test
    void anEditedCopyIsSimilarAndAChanceLineIsNot() {
        SimilarTexts texts = new SimilarTexts();
        texts.add(OsText.encode(SETTINGS));
        assertThat(List.of(SETTINGS + "tls on\n", SETTINGS.replace("\n", "\r\n"), "password hunter2\n"))
                .allMatch(text -> texts.resemble(OsText.encode(text)));
        assertThat(List.of("", "1\n", "port 587\nlisten on all addresses\n"))
                .noneMatch(text -> texts.resemble(OsText.encode(text)));
    }

    @Test
    void theTextIsTheSameHoweverItWasSaved() {
        assertThat(List.of(
                        OsText.encode("pä55"),
                        OsText.encode("\ufeffpä55 \r\n \r\n"),
                        "\npä55\n".getBytes(StandardCharsets.UTF_16)))
                .allMatch(typed -> SoughtText.of(typed).isIn(Bytes.of("a=pä55;")));
        assertThat(List.of(
                        StandardCharsets.UTF_8,
                        StandardCharsets.UTF_16,
                        StandardCharsets.UTF_16LE,
                        StandardCharsets.ISO_8859_1))
                .allMatch(charset -> sought("pä55\nword").isIn(Bytes.of("a=pä55\r\nword".getBytes(charset))));
        assertThat(sought("pä55").isIn(Bytes.of("pä5 5"))).isFalse();
    }

    @Test
    void noTextAndTooMuchAreRefused() {
        assertThatThrownBy(() -> sought("\n \n")).hasMessageContaining("no text");
        assertThatThrownBy(() -> SoughtText.of(new byte[SoughtText.LIMIT + 1])).hasMessageContaining("limit of 64 KiB");
    }

    @Property(tries = 300, seed = "1")
    void aTextIsFoundWhereverItsPartsEnd(
            @ForAll @Chars({'a', 'b'}) @StringLength(max = 30) String text, @ForAll byte step) {
        int size = Math.floorMod(step, 5) + 1;
        byte[] bytes = OsText.encode(text);
        boolean found = sought("abba").isIn(sink -> {
            for (int at = 0; at < bytes.length; at += size) {
                sink.write(bytes, at, Math.min(size, bytes.length - at));
            }
        });
        assertThat(found).isEqualTo(text.contains("abba"));
    }
}
