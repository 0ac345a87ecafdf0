package fsvs.manifest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import fsvs.posix.Accounts;
import fsvs.testing.Sandbox;
import fsvs.testing.Stick;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class FetchIT {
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

    private Fetch.Result rangeSource(String... aggregates) {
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
        assertThat(rangeSource().fetched()).isBetween(bytes.length / 100L, bytes.length / 20L);
    }

    @Test
    void blocksAreFoundAfterTheyMoved() throws IOException {
        Files.write(box.path("to/big"), noise(MIB));
        box.sh("{ echo odd; tail -c 500001 to/big; head -c 500001 to/big; } > from/big");
        assertThat(rangeSource().fetched()).isLessThanOrEqualTo(4 * 4096);
    }

    @Test
    void equalWeakSumsAreToldApart() {
        box.sh("""
                head -c 8M /dev/zero > to/big
                { head -c 64K /dev/zero | tr '\\0' ' '; head -c 1M /dev/zero; } > from/big""");
        assertThat(rangeSource().fetched()).isEqualTo(64 * 1024);
    }

    @Test
    void anImageIsBuiltFromAggregatesThatArriveInTheSameRun() throws IOException {
        box.sh("mkdir from/pool");
        Files.write(box.path("from/pool/a"), noise(MIB));
        Files.write(box.path("from/pool/b"), noise(MIB));
        box.sh("cd from; { echo header; cat pool/b; echo gap; cat pool/a; } > image");
        assertThat(rangeSource("pool").fetched()).isLessThan(2 * MIB + 20_000);
    }

    @Test
    void everyTypeBecomesEveryOtherType() {
        box.sh("""
                make() { case $1 in file) echo "$2" > "$2";; dir) mkdir "$2"
                echo "$2" > "$2/in";; link) ln -s "$2" "$2";;
                    char) mknod "$2" c 1 ${#2};; fifo) mkfifo "$2";; esac; }
                for x in file dir link char fifo; do
                    for y in file dir link char fifo; do
                        make $x to/$x-$y
                        make $y from/$x-$y
                    done
                done
                """);
        assertThat(rangeSource().mended()).hasSizeGreaterThan(24);
    }

    @Test
    void hardLinksAreJoinedAndSplit() {
        box.sh("""
                cd from; for n in a b c; do echo x > $n; done; ln a a2; ln a 0; touch -d 2020-01-01 * .
                cd ../to; for n in a a2 b; do echo x > $n; done; ln b c; touch -d 2020-01-01 * .
                """);
        assertThat(verify(manifest(List.of()))).containsExactly("./0 [MISSING]", "./a2 [LINK]", "./c [LINK]");
        assertThat(rangeSource().fetched()).isEqualTo(2);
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

    @Test
    void aFileThatCannotBeHadBlocksOnlyItself() {
        box.sh("""
                cd from
                for n in a gone grown wrong z; do echo 1 > $n; done
                echo old > ../to/wrong
                touch ../to/extra""");
        byte[] manifest = manifest(List.of());
        box.sh("cd from; rm gone; echo 22 > grown; echo 2 > wrong");
        assertThatThrownBy(() -> fetch(manifest, true))
                .isInstanceOf(Fetch.Incomplete.class)
                .hasMessageContainingAll("gone", "grown", "wrong", "no extra");
        assertThat(box.sh("cd to; ls -A; cat a wrong z")).isEqualTo("a\nextra\nwrong\nz\n1\nold\n1\n");
    }

    @Test
    void aReplacedFileKeepsItsXattrsAndAclButNoCapability() {
        box.sh("""
                echo newer > from/f; chmod 640 from/f; echo old > to/f
                setfattr -n user.k -v v to/f; setfacl -m u:56:rw to/f; setcap cap_net_raw+p to/f
                """);
        rangeSource();
        assertThat(box.sh("getfattr -d -m - to/f; getfacl -nc to/f; stat -c %a to/f"))
                .contains("user.k=\"v\"", "user:56:rw-", "640")
                .doesNotContain("capability");
    }

    @Test
    void sizeAndTimeAreTrustedOnlyForAFileWrittenAfterThatSecond() {
        box.sh("""
                echo 1 | tee from/old from/racy; echo 2 | tee to/old to/racy
                touch -d @1000 from/old to/old from to; touch -d '+1 hour' from/racy; touch -r from/racy to/racy
                """);
        byte[] manifest = manifest(List.of());
        Fetch.run(
                new ManifestReader("list", new ByteArrayInputStream(manifest)),
                new Fetch.Request(box.path("from").toString(), target(), false, false),
                Survey.Check.SIZE_AND_TIME,
                Monitor.SILENT);
        assertThat(box.sh("cat to/old to/racy")).isEqualTo("2\n1\n");
        assertThat(rangeSource().fetched()).isEqualTo(2);
    }

    @Test
    void everyFormOfListRebuildsTheTree() {
        box.sh("cd from; mkdir -p a/deep b; echo 1 > a/deep/f; ln a/deep/f b/g; chmod 700 a; chown 1:2 b");
        Map<Form.Order, String> starts = Map.of(
                Form.Order.TREE,
                ". ./a ./a/deep ./b",
                Form.Order.BREADTH,
                ". ./a ./b ./a/deep",
                Form.Order.DEPTH,
                "./a/deep ./a ./b .");
        starts.forEach((order, expected) -> {
            byte[] manifest = manifest(new Form(Set.of(), order));
            List<String> started = new ArrayList<>();
            new ManifestReader("list", new ByteArrayInputStream(manifest)).forEach(item -> {
                if (item instanceof Item.Start(Listed directory)) {
                    started.add(directory.path().dotted());
                }
            });
            assertThat(String.join(" ", started)).isEqualTo(expected);
            box.sh("rm -r to");
            fetch(manifest, false);
            assertThat(box.sh("rsync -naHci --delete from/ to/")).isEmpty();
        });
        box.sh("cd to; chmod 755 a; chown 0:2 b; echo 2 > b/g; touch -r ../from/b/g b/g");
        Map.of(Form.Detail.MD5, "CONTENT", Form.Detail.OWNERS, "OWNER", Form.Detail.PERMISSIONS, "MODE")
                .forEach((detail, aspect) -> assertThat(verify(manifest(new Form(Set.of(detail), Form.Order.TREE))))
                        .containsExactlyElementsOf(verify(manifest(Form.FULL)).stream()
                                .filter(line -> !line.contains(aspect))
                                .toList())
                        .hasSizeLessThan(4));
    }

    private byte[] manifest(Form form) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        Listing.ofDirectory(
                box.path("from").toString(),
                new Listing.Request(List.of(), false, List.of(), Accounts.ofSystem(), null),
                form,
                out,
                Monitor.SILENT);
        return out.toByteArray();
    }

    /** Spelled out as the dsync program writes: no end of a directory, its mode only in its parent's block, a node without a type. */
    @Test
    void aListInTheMannerOfTheDsyncProgramIsFetched() {
        box.sh("mkdir from/d; mknod from/d/n c 1 3");
        byte[] list = HexFormat.of()
                .parseHex(("00 ab787e09 0000 0100 e807 0f" + "00000000".repeat(7) + "01000000" + "00000000".repeat(7)
                                + "01 00000000 00 02 00000000 02 642f 06 00000000 a001 8010 01 6e 02 00000000 00 07 00000000 c001 01 64 0c 797ea80b")
                        .replace(" ", ""));
        assertThat(fetch(list, false).skipped()).isEmpty();
        assertThat(box.sh("stat -c '%a %F' to/d to/d/n")).isEqualTo("700 directory\n640 character special file\n");
        box.sh("chmod 755 to/d");
        assertThat(verify(list)).containsExactly("./d [MODE]");
    }

    /** The lists are other people's work, so this runs only where DSYNC_LISTS names a folder with them and their tree.sh. */
    @Test
    void theListsOfTheDsyncProgramDescribeTheirTree() throws IOException {
        String folder = System.getenv()
                .getOrDefault(
                        "DSYNC_LISTS",
                        Sandbox.PROJECT.resolveSibling("shared/cases/dsync").toString());
        assumeTrue(Files.isDirectory(Path.of(folder)), "needs lists that dsync-flist wrote");
        box.sh("sh " + folder + "/tree.sh from; sh " + folder + "/tree.sh to");
        List<String> lists = box.sh("ls " + folder + "/*.list").lines().toList();
        assertThat(lists).hasSizeGreaterThan(12);
        for (String list : lists) {
            // A list that was made with filters does not say so.
            assertThat(verify(Files.readAllBytes(Path.of(list)))).as(list).allMatch(line -> line.endsWith("[EXTRA]"));
        }
        byte[] all = Files.readAllBytes(Path.of(folder, "all.list"));
        assertThat(verify(all)).isEmpty();
        box.sh("sed -i 1d to/sub/big");
        assertThat(fetch(all, true).reused()).isEqualTo(8192);
    }

    @Test
    void aStickTakesWhatItCanHoldAndPassesOnNoModes() {
        box.sh("""
                cd from
                mkdir -m 700 d
                echo 1 > d/f
                ln d/f hard
                chown 1:1 hard
                ln -s d link
                echo 2 > a:b
                echo 3 > X
                echo 4 > x""");
        byte[] manifest = manifest(List.of());
        try (Stick _ = new Stick(box.path("to"))) {
            assertThat(fetch(manifest, true).skipped())
                    .map(one -> one.path().toString())
                    .containsExactly("a:b", "link", "x");
            assertThat(fetch(manifest, true).mended()).isEmpty();
            assertThat(verify(manifest)).containsExactly("./a:b [MISSING]", "./link [MISSING]", "./x [MISSING]");
            assertThat(box.sh("cat to/X to/hard")).isEqualTo("3\n1\n");
            ByteArrayOutputStream back = new ByteArrayOutputStream();
            Listing.ofDirectory(
                    target().root(),
                    new Listing.Request(List.of(), false, List.of(), Accounts.ofSystem(), null),
                    back,
                    Monitor.SILENT);
            Fetch.run(
                    new ManifestReader("list", new ByteArrayInputStream(back.toByteArray())),
                    new Fetch.Request(
                            target().root(),
                            new Survey.Target(box.path("from").toString(), Accounts.ofSystem(), null),
                            false,
                            false),
                    Monitor.SILENT);
            assertThat(box.sh("stat -c '%a %u' from/d from/hard")).isEqualTo("700 0\n644 1\n");
        }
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
        rangeSource();
        assertThat(box.sh("ls -A outside")).isEmpty();
    }

    @Test
    void aChangeOfCaseAloneReachesAStick() {
        box.sh("cd from; mkdir -p d/sub; echo 1 > d/sub/f; echo 2 > notes");
        try (Stick _ = new Stick(box.path("to"))) {
            fetch(manifest(List.of()), true);
            box.sh("cd from; mv d D; mv notes Notes");
            byte[] manifest = manifest(List.of());
            box.sh("echo 3 > from/Notes");
            assertThatThrownBy(() -> fetch(manifest, true)).hasMessageContaining("no extra entry was removed");
            assertThat(box.sh("ls to; echo 2 > from/Notes")).isEqualTo("d\nnotes\n");
            assertThat(fetch(manifest, true).skipped()).isEmpty();
            assertThat(box.sh("diff -r from to")).isEmpty();
        }
    }

    @Test
    void aFileThatIsTooLargeForAStickBlocksOnlyItself() {
        box.sh("cd from; truncate -s 40M big; echo 1 > after; echo 2 > later");
        try (Stick _ = new Stick(box.path("to"))) {
            assertThat(fetch(manifest(List.of()), true).skipped())
                    .map(one -> one.path() + ": " + one.reason())
                    .containsExactly("big: there is no room for it");
            assertThat(box.sh("ls to")).isEqualTo("after\nlater\n");
        }
    }

    @Test
    void withoutMd5sEveryFileIsComparedWithTheSource() {
        box.sh("""
                cd from
                echo good > f
                echo fine > g
                touch empty
                cp -a . ../to
                echo evil > ../to/f
                touch -r f ../to/f""");
        ByteArrayOutputStream list = new ByteArrayOutputStream();
        Listing.ofDirectory(
                box.path("from").toString(),
                new Listing.Request(List.of(), false, List.of(), Accounts.ofSystem(), null),
                new Form(Set.of(Form.Detail.MD5), Form.Order.TREE),
                list,
                Monitor.SILENT);
        assertThat(fetch(list.toByteArray(), false).mended())
                .containsExactly(new Mismatch(TreePath.of("f"), Set.of(Mismatch.Aspect.CONTENT)));
        assertThat(box.sh("diff -r from to")).isEmpty();
    }
}
