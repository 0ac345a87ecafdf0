package fsvs.internal.sync.replica.proto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ProtoFileTest {
    private static final String TEXT =
            "# a comment\nbin d755 # another\n\t*\n'a b'\n\t%\nlib/deep\n\t+\n\tsub\n\t\t%\n";

    private static List<String> taken(byte[] bytes) {
        ProtoFile proto = ProtoFile.parse("proto", bytes, "/srv");
        return Stream.of(
                        "bin",
                        "bin/x",
                        "bin/d/",
                        "bin/d/x",
                        "a b/x",
                        "a b/d/",
                        "lib/",
                        "lib/x",
                        "lib/deep/d/x",
                        "lib/deep/sub/d/",
                        "other")
                .filter(path -> proto.takes(TreePath.of(path.replaceAll("/$", "")), path.endsWith("/")))
                .toList();
    }

    @Test
    void anUntidyFileReadsLikeACleanOne() {
        String untidy = "\ufeff " + TEXT.replace("\n", " \t\r\n\r\n ");
        for (byte[] bytes :
                List.of(OsText.encode(TEXT), OsText.encode(untidy), untidy.getBytes(StandardCharsets.UTF_16LE))) {
            assertThat(taken(bytes)).containsExactly("bin", "bin/x", "bin/d/", "a b/x", "lib/", "lib/deep/d/x");
        }
    }

    @Test
    void aFaultIsNamedByItsLine() {
        Map.of(
                        "    b",
                        "Names are nested by tabs",
                        "\t\tb",
                        "It is indented further",
                        "b rw",
                        "The mode \"rw\"",
                        "b - - - ../x",
                        "Refusing the name",
                        "..",
                        "Refusing the name",
                        "b - - - x y",
                        "It has 6 fields",
                        "it's",
                        "A quote is not closed",
                        "b/+",
                        "\"+\" needs a line",
                        "+ - - - x",
                        "\"+\" takes no source")
                .forEach((line, cause) -> assertThatThrownBy(() -> taken(OsText.encode("a\n" + line)))
                        .hasMessageStartingWith("proto, line 2: " + cause));
    }

    @Property(seed = "3", tries = 500)
    void mutatedTextIsReadOrRefusedByName(@ForAll long seed) {
        Random random = new Random(seed);
        byte[] bytes = OsText.encode(TEXT);
        for (int left = random.nextInt(4); left >= 0; left--) {
            bytes[random.nextInt(bytes.length)] =
                    (byte) (random.nextBoolean() ? random.nextInt() : "'\t \n./-+#".charAt(random.nextInt(9)));
        }
        try {
            assertThat(taken(bytes)).doesNotHaveDuplicates();
        } catch (Failure e) {
            assertThat(e.getMessage()).matches("(?s)proto(, line \\d+:| holds NUL) .+");
        }
    }
}
