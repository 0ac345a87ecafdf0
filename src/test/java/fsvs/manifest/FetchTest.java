package fsvs.manifest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.posix.Accounts;
import fsvs.testing.Sandbox;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class FetchTest {
    private static final int MIB = 1 << 20;

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Random random = new Random(1);

    @BeforeEach
    void makeTrees() {
        box.sh("mkdir from to");
    }

    private byte[] noise(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    private byte[] manifest(List<Rule> rules, String... aggregates) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Listing.ofDirectory(
                box.path("from").toString(),
                new Listing.Request(
                        rules, true, Stream.of(aggregates).map(TreePath::of).toList(), Accounts.ofSystem(), null),
                out,
                Monitor.SILENT);
        return out.toByteArray();
    }

    private Survey.Target target() {
        return new Survey.Target(box.path("to").toString(), Accounts.ofSystem(), null);
    }

    private Fetch.Result fetch(byte[] manifest, boolean delete) {
        return Fetch.run(
                new ManifestReader("list", new ByteArrayInputStream(manifest)),
                new Fetch.Request(box.path("from").toString(), target(), delete, false),
                Monitor.SILENT);
    }

    private List<String> verify(byte[] manifest) {
        List<String> lines = new ArrayList<>();
        Survey.verify(
                new ManifestReader("list", new ByteArrayInputStream(manifest)),
                target(),
                one -> lines.add(one.path().dotted() + " " + one.aspects()),
                Monitor.SILENT);
        return lines;
    }

    private Fetch.Result mirror(String... aggregates) {
        byte[] manifest = manifest(List.of(), aggregates);
        Fetch.Result result = fetch(manifest, true);
        assertThat(result.skipped()).isEmpty();
        assertThat(box.sh("rsync -naHci --delete from/ to/")).isEmpty();
        assertThat(verify(manifest)).isEmpty();
        return result;
    }

    @Test
    void aScatteredChangeOfOnePercentReadsUnderFivePercent() throws IOException {
        byte[] bytes = noise(16 * MIB);
        Files.write(box.path("to/big"), bytes);
        for (int i = 0; i < 41; i++) {
            System.arraycopy(noise(4096), 0, bytes, random.nextInt(bytes.length - 4096), 4096);
        }
        Files.write(box.path("from/big"), bytes);
        assertThat(mirror().fetched()).isBetween(bytes.length / 100L, bytes.length / 20L);
    }

    @Test
    void blocksAreFoundAfterTheyMoved() throws IOException {
        Files.write(box.path("to/big"), noise(MIB));
        box.sh("{ echo odd; tail -c 500001 to/big; head -c 500001 to/big; } > from/big");
        assertThat(mirror().fetched()).isLessThanOrEqualTo(4 * 4096);
    }

    @Test
    void equalWeakSumsAreToldApart() {
        box.sh(
                "head -c 8M /dev/zero > to/big; { head -c 64K /dev/zero | tr '\\0' ' '; head -c 1M /dev/zero; } > from/big");
        assertThat(mirror().fetched()).isEqualTo(64 * 1024);
    }

    @Test
    void anImageIsBuiltFromAggregatesThatArriveInTheSameRun() throws IOException {
        box.sh("mkdir from/pool");
        Files.write(box.path("from/pool/a"), noise(MIB));
        Files.write(box.path("from/pool/b"), noise(MIB));
        box.sh("cd from; { echo header; cat pool/b; echo gap; cat pool/a; } > image");
        assertThat(mirror("pool").fetched()).isLessThan(2 * MIB + 20_000);
    }

    @Test
    void everyTypeBecomesEveryOtherType() {
        box.sh("""
                make() { case $1 in file) echo "$2" > "$2";; dir) mkdir "$2"; echo "$2" > "$2/in";; link) ln -s "$2" "$2";;
                    char) mknod "$2" c 1 ${#2};; fifo) mkfifo "$2";; esac; }
                for x in file dir link char fifo; do for y in file dir link char fifo; do make $x to/$x-$y; make $y from/$x-$y; done; done
                """);
        assertThat(mirror().mended()).hasSizeGreaterThan(24);
    }

    @Test
    void hardLinksAreJoinedAndSplit() {
        box.sh("""
                cd from; for n in a b c; do echo x > $n; done; ln a a2; ln a 0; touch -d 2020-01-01 * .
                cd ../to; for n in a a2 b; do echo x > $n; done; ln b c; touch -d 2020-01-01 * .
                """);
        assertThat(verify(manifest(List.of()))).containsExactly("./0 [MISSING]", "./a2 [LINK]", "./c [LINK]");
        assertThat(mirror().fetched()).isEqualTo(2);
        assertThat(box.sh("cd to; stat -c %h 0 a a2 b c")).isEqualTo("3\n3\n3\n1\n1\n");
    }

    @Test
    void extrasGoOnlyOnRequestAndExcludedOnesNever() {
        box.sh("echo new > from/way; cd to; mkdir way old held; touch way/x old/x held/x held/x.log keep.log");
        byte[] manifest = manifest(List.of(new Rule(false, "*.log")));
        assertThat(fetch(manifest, false).skipped()).singleElement().asString().contains("way", "--delete");
        assertThat(box.sh("find to -type f")).hasLineCount(5);
        assertThat(fetch(manifest, true).skipped()).isEmpty();
        assertThat(box.sh("find to -type f | sort")).isEqualTo("to/held/x.log\nto/keep.log\nto/way\n");
        assertThat(verify(manifest)).isEmpty();
    }

    @Test
    void theFirstMatchingFilterDecides() {
        box.sh("cd from; mkdir -p a/top top; touch a/x.conf a/y a/top/z.conf top/z.conf");
        fetch(
                manifest(List.of(
                        new Rule(false, "/top"), new Rule(true, "*/"), new Rule(true, "*.conf"), new Rule(false, "*"))),
                false);
        assertThat(box.sh("find to -type f | sort")).isEqualTo("to/a/top/z.conf\nto/a/x.conf\n");
    }

    @Test
    void aFailureLeavesTheOldFilesAndNothingElse() {
        box.sh("echo new > from/f; echo old > to/f; echo extra > to/x");
        byte[] manifest = manifest(List.of());
        assertThatThrownBy(() -> fetch(Arrays.copyOf(manifest, manifest.length - 1), true))
                .hasMessageContaining("cut off");
        box.sh("echo bad > from/f");
        assertThatThrownBy(() -> fetch(manifest, true)).hasMessageContaining("MD5");
        box.sh("echo longer > from/f");
        assertThatThrownBy(() -> fetch(manifest, true)).hasMessageContaining("has 7 bytes, but the manifest says 4");
        assertThat(box.sh("cd to; ls -A; cat f")).isEqualTo("f\nx\nold\n");
    }

    private static byte[] bare(String records) {
        return HexFormat.of().parseHex(("00 ab787e09 0000 0100 e807 00" + records + "0c 797ea80b").replace(" ", ""));
    }

    @Test
    void aListWithoutOptionalFieldsOrOrderIsFetchedBySizeAndTime() {
        box.sh("mkdir from/d; echo new > from/d/f; mkdir to/d; echo old > to/d/f; chmod 600 to/d/f");
        String root = "02 00000000 00 03";
        String below = "02 00000000 02 642f 04 05000000 01 66 04 03";
        assertThat(fetch(bare(root + below), true).skipped()).isEmpty();
        assertThat(box.sh("cat to/d/f; stat -c '%a %Y' to/d/f")).isEqualTo("new\n600 1005\n");
        assertThat(verify(bare(below + root))).isEmpty();
        assertThatThrownBy(() -> fetch(bare(root + below + "02 00000000 01 64 03"), true))
                .hasMessageContaining("listed twice");
    }

    @Test
    void nothingIsWrittenThroughALink() {
        box.sh("mkdir outside from/d; echo new > from/d/f; ln -s ../outside to/d");
        byte[] fileBelowLink =
                bare("02 00000000 00 05 00000000 01 64 00 0a 2e2e2f6f757473696465 03 02 00000000 03 642f65 03");
        assertThat(fetch(fileBelowLink, false).skipped())
                .singleElement()
                .asString()
                .contains("d/e");
        mirror();
        assertThat(box.sh("ls -A outside")).isEmpty();
    }
}
