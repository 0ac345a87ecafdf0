package fsvs.content;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

/** Blocks, diffs and merges. */
class ContentTest {
    @Provide
    Arbitrary<String> texts() {
        return Arbitraries.of("a\n", "b\n", "c\n", "name:\n", "\n", "d")
                .list()
                .ofMaxSize(25)
                .map(lines -> String.join("", lines));
    }

    private static Lines lines(String text) {
        return Lines.of(text.getBytes(UTF_8));
    }

    private static Blocks blocks(byte[] data, int chunk) {
        Hasher hasher = Hasher.withBlocks();
        for (int at = 0; at < data.length; at += chunk) {
            hasher.write(data, at, Math.min(chunk, data.length - at));
        }
        return hasher.finish().blocks();
    }

    @Test
    void blocksDependOnTheContentAloneAndSurviveAnInsertion() {
        byte[] data = new byte[8 << 20];
        new Random(1).nextBytes(data);
        Blocks whole = blocks(data, data.length);
        assertThat(blocks(data, 999)).isEqualTo(whole).isEqualTo(Blocks.parse(whole.toText()));
        assertThat(whole.list().size()).as("blocks of about 128 KiB").isBetween(50, 80);
        Set<Md5> known = whole.list().stream().map(Blocks.Block::md5).collect(Collectors.toSet());
        assertThat(blocks(Arrays.copyOfRange(data, 12345, data.length), 4096).list().stream()
                        .filter(block -> !known.contains(block.md5())))
                .hasSizeLessThan(3);
        assertThat(List.of(blocks(new byte[1 << 20], 4096), blocks(Arrays.copyOf(data, 262143), 4096)))
                .containsOnly(Blocks.NONE);
    }

    @Property(seed = "1")
    void aDamagedBlockListIsNeverTakenForTheOriginal(@ForAll int position, @ForAll byte value) {
        Blocks blocks = new Blocks(
                List.of(new Blocks.Block(Md5.OF_NOTHING, 7, 0, 300), new Blocks.Block(Md5.OF_NOTHING, -1, 300, 5)));
        byte[] text = blocks.toText();
        text[Math.floorMod(position, text.length)] = value;
        Blocks parsed = Blocks.parse(text);
        assertThat(parsed == null || parsed.equals(blocks) || parsed.fingerprint() != blocks.fingerprint())
                .isTrue();
    }

    @Property(seed = "2", tries = 40)
    void patchTurnsTheOldTextIntoTheNew(@ForAll("texts") String old, @ForAll("texts") String changed)
            throws IOException {
        try (Sandbox box = new Sandbox()) {
            Files.writeString(box.path("f"), old);
            Files.write(box.path("hunks"), UnifiedDiff.hunks(lines(old), lines(changed)));
            assertThat(box.sh(
                            "[ ! -s hunks ] || { printf -- '--- f\\n+++ f\\n'; cat hunks; } | patch -s -F 0 f; cat f"))
                    .isEqualTo(changed);
        }
    }

    @Property(seed = "3")
    void editsFarApartMergeCleanly(@ForAll("texts") String head, @ForAll("texts") String tail) {
        String middle = "\n1\n2\n3\n";
        Merge merge = Merge.of(
                new Merge.Version("m", lines(head + middle + "y\n")),
                new Merge.Version("b", lines("x" + middle + "y\n")),
                new Merge.Version("t", lines("x" + middle + tail)));
        assertThat(merge).isEqualTo(new Merge(Bytes.of(head + middle + tail), true));
    }
}
