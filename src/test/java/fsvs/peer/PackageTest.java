package fsvs.peer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.peer.archive.PackageIndex;
import fsvs.internal.sync.peer.archive.PackageReader;
import fsvs.internal.sync.peer.archive.PackageWriter;
import fsvs.internal.sync.peer.history.OwnerNamePair;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.posix.HostFiles;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.Random;
import java.util.TreeMap;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PackageTest {
    @RegisterExtension
    final Trees trees = new Trees();

    @BeforeEach
    void twoPeersThatMetByPackages() {
        trees.init("a", "b");
        trees.write("a/f", "1");
        trees.write("a/d/g", "2");
        trees.unpack("b", trees.pack("a", "b"));
        trees.unpack("a", trees.pack("b", Pack.Load.NOTHING, "a"));
    }

    static PackageIndex index(String file) {
        byte[] bytes = Trees.io(() -> Files.readAllBytes(Path.of(file)));
        return new PackageReader(file, new ByteArrayInputStream(bytes), Long.MAX_VALUE, Monitor.SILENT).index();
    }

    private static Md5 md5(String text) {
        return Md5.of(text.getBytes(UTF_8));
    }

    private void assertRefused(String file, String words) {
        Map<String, String> tree = trees.tree("b");
        byte[] state = HostFiles.read(trees.at("b/.fsvs-peer/state"));
        assertThatThrownBy(() -> trees.unpack("b", file))
                .isInstanceOf(Failure.class)
                .hasMessageContaining(words);
        assertThat(trees.tree("b")).isEqualTo(tree);
        assertThat(trees.path("b/.fsvs-peer/state")).hasBinaryContent(state);
        assertThat(trees.path("b/.fsvs-peer/incoming")).doesNotExist();
    }

    @Test
    void aLostPackageIsMadeUpForByTheNextExchange() {
        trees.write("a/f", "lost");
        assertThat(index(trees.pack("a", "b")).carried()).containsOnlyKeys(md5("lost"));
        trees.write("a/d/g", "next");
        String next = trees.pack("a", "b");
        assertThat(index(next).carried()).containsOnlyKeys(md5("next"));
        assertThat(Trees.left(trees.unpack("b", next))).containsOnlyKeys("f");
        assertThat(index(trees.pack("a", Pack.Load.UNCONFIRMED, "b")).carried()).hasSize(2);
        trees.unpack("a", trees.pack("b", Pack.Load.NOTHING, "a"));
        String last = trees.pack("a", "b");
        assertThat(index(last).carried()).containsOnlyKeys(md5("lost"));
        assertThat(trees.unpack("b", last).left()).isEmpty();
        assertThat(trees.tree("b")).isEqualTo(trees.tree("a"));
    }

    @Test
    void receiversDoNotSendEachOtherWhatBothGot() {
        trees.init("c");
        trees.write("a/f", "for both");
        String parcel = trees.pack("a", "b", "c");
        trees.unpack("b", parcel);
        trees.unpack("c", parcel);
        trees.write("b/own", "own");
        String onward = trees.pack("b", "c");
        assertThat(index(onward).carried()).containsOnlyKeys(md5("own"));
        assertThat(trees.unpack("c", onward).left()).isEmpty();
        assertThat(trees.tree("c")).isEqualTo(trees.tree("b"));
    }

    @Test
    void aLatePackageBringsNothingBackAfterPruning() {
        trees.write("a/d/g", "3");
        String late = trees.pack("a", "b");
        trees.remove("a/d");
        trees.sync("a", "b");
        assertThat(trees.prune("b").tombstones()).isEqualTo(2);
        assertThat(trees.unpack("b", late).left()).isEmpty();
        assertThat(trees.tree("b")).isEqualTo(Map.of("f", "1"));
    }

    @Test
    void aNewEntryBringsItsDirectoryBackButDisplacesAFileOnlyIfPreferred() {
        trees.write("a/d/new", "3");
        trees.remove("b/d");
        assertThat(trees.unpack("b", trees.pack("a", "b")).left()).isEmpty();
        assertThat(trees.tree("b")).isEqualTo(Map.of("f", "1", "d", "/", "d/new", "3"));
        trees.write("a/d/newer", "4");
        trees.remove("b/d");
        trees.write("b/d", "file");
        String parcel = trees.pack("a", "b");
        assertThat(Trees.left(trees.unpack("b", parcel)).get("d/newer")).startsWith("conflict");
        assertThat(trees.unpack("b", parcel, Terms.Preference.THEIRS, false).left())
                .isEmpty();
        assertThat(trees.tree("b")).isEqualTo(Map.of("f", "1", "d", "/", "d/newer", "4"));
        trees.sh("test $(cat b/.fsvs-peer/saved/*/d) = file");
    }

    private long packed(String file) {
        PackageIndex index = index(file);
        return index.carried().keySet().stream().mapToLong(index::packedBytes).sum();
    }

    private void writeNoise(String file, int length, long seed) {
        byte[] bytes = new byte[length];
        new Random(seed).nextBytes(bytes);
        Trees.io(() -> Files.write(trees.path(file), bytes));
    }

    @Test
    void renamesCopiesSwapsAndChmodsCarryNoContent() {
        trees.sh("cd a; cp f copy; mv f t; mv d/g f; mv t d/g; chmod 600 f");
        String swapped = trees.pack("a", "b");
        trees.sh("cd a; mv d/g g; rmdir d; mv f d");
        String retyped = trees.pack("a", "b");
        for (String parcel : List.of(swapped, retyped)) {
            assertThat(index(parcel).carried()).isEmpty();
            assertThat(trees.unpack("b", parcel).left()).isEmpty();
        }
        assertThat(trees.tree("b")).isEqualTo(Map.of("copy", "1", "d", "2", "g", "1"));
        assertThat(trees.path("b/.fsvs-peer/spare")).isEmptyDirectory();
    }

    @Test
    void aLargeFileTravelsAsItsNewBlocksInBothDirectionsAndUnderANewName() {
        writeNoise("a/big", 8 << 20, 1);
        trees.sync("a", "b");
        trees.sh("{ head -c 3M b/big; echo inserted; tail -c +3145729 b/big; } > t; mv t b/big");
        String there = trees.pack("b", "a");
        assertThat(trees.unpack("a", there).left()).isEmpty();
        trees.sh("cmp a/big b/big; mv a/big a/moved; echo appended >> a/moved");
        String back = trees.pack("a", "b");
        trees.sh("mkdir x; cd x; tar xf " + back
                + "; printf X | dd of=$(ls blocks/*) conv=notrunc; tar czf ../altered orders.txt history blocks/*");
        assertThatThrownBy(() -> trees.unpack("b", trees.at("altered")))
                .hasMessageContainingAll("blocks/", "is damaged");
        assertThat(trees.unpack("b", back).left()).isEmpty();
        trees.sh("cmp a/moved b/moved; test ! -e b/big");
        assertThat(List.of(packed(there), packed(back))).allMatch(bytes -> bytes > 0 && bytes < 1 << 20);
    }

    @Test
    void whatTheReceiverNoLongerHasComesWholeInTheNextPackage() {
        writeNoise("a/big", 2 << 20, 1);
        trees.sync("a", "b");
        trees.sh("echo more >> a/big; mv a/f a/moved; echo other > b/f");
        writeNoise("b/big", 2 << 20, 2);
        assertThat(Trees.left(trees.unpack("b", trees.pack("a", "b"), Terms.Preference.THEIRS, true)))
                .containsOnlyKeys("big", "moved")
                .allSatisfy((path, reason) -> assertThat(reason).contains("not in the package"));
        trees.unpack("a", trees.pack("b", Pack.Load.NOTHING, "a"));
        assertThat(trees.unpack("b", trees.pack("a", "b"), Terms.Preference.THEIRS, true)
                        .left())
                .isEmpty();
        trees.sh("diff -r -x .fsvs-peer a b");
    }

    @Test
    void onePackageServesEveryoneAndAPreviewChangesNothing() {
        trees.init("c", "new");
        trees.sync("a", "c");
        trees.sh("echo 3 > a/news; mv a/f a/moved");
        byte[] state = HostFiles.read(trees.at("a/.fsvs-peer/state"));
        Pack.Preview preview = Pack.preview(trees.context(), trees.at("a"), List.of("all"), Pack.Load.NEWS);
        assertThat(preview.items())
                .containsExactly(
                        new Pack.Item(TreePath.of("f"), true, OptionalLong.empty()),
                        new Pack.Item(TreePath.of("moved"), false, OptionalLong.empty()),
                        new Pack.Item(TreePath.of("news"), false, OptionalLong.of(2)));
        assertThat(trees.path("a/.fsvs-peer/state")).hasBinaryContent(state);
        String parcel = trees.pack("a", "all");
        for (String peer : List.of("b", "c")) {
            assertThat(trees.unpack(peer, parcel).left()).isEmpty();
            assertThat(trees.tree(peer)).isEqualTo(trees.tree("a"));
        }
        assertThat(Trees.left(trees.unpack("new", parcel))).containsOnlyKeys("d/g", "moved");
    }

    @Test
    void aPeerCalledAllIsOnlyItself() {
        trees.init("all");
        trees.sync("a", "all");
        assertRefused(trees.pack("a", "all"), "is the peer \"b\"");
    }

    @Test
    void packagesForAnotherPeerOrTreeAreRefused() {
        assertRefused(trees.pack("a", "c"), "is the peer \"b\"");
        trees.init("x");
        trees.write("x/other", "x");
        assertRefused(trees.pack("x", "b"), "another tree");
    }

    @Test
    void damageAnywhereIsRefused() {
        trees.write("a/f", "changed");
        byte[] whole = HostFiles.read(trees.pack("a", "b"));
        Random random = new Random(1);
        for (int i = 0; i < 150; i++) {
            byte[] damaged = i % 3 == 0
                    ? Arrays.copyOf(whole, whole.length - 1 - i * i * (whole.length - 20) / 22500)
                    : whole.clone();
            if (i % 3 != 0) {
                damaged[10 + random.nextInt(whole.length - 10)] ^= (byte) 0xff;
            }
            byte[] before = unzipped(whole);
            if (!Arrays.equals(before, unzipped(damaged))) {
                Trees.io(() -> Files.write(trees.path("damaged"), damaged));
                assertRefused(trees.at("damaged"), "is refused");
            }
        }
    }

    /** Null if the stream is damaged. A few bits of a compressed stream carry nothing. */
    private static byte[] unzipped(byte[] bytes) {
        try {
            return new GZIPInputStream(new ByteArrayInputStream(bytes)).readAllBytes();
        } catch (IOException e) {
            return null;
        }
    }

    @Test
    void membersThatWereAlteredLinkedOrAddedAreRefused() {
        trees.write("a/f", "changed");
        String parcel = trees.pack("a", "b");
        Map.of(
                        "printf CHANGE! >$(ls content/*)", "is damaged",
                        "sed -i s/send/have/ orders.txt", "disagree",
                        "sed -i '1s/2/3/' orders.txt", "newer fsvs",
                        "truncate -s 9M content/*", "past the limit",
                        "ln -sf ../history content/*", "the link",
                        "echo >../out; more=../out", "\"../out\"")
                .forEach((change, words) -> {
                    trees.sh("rm -rf x; mkdir x; cd x; tar xf " + parcel + "; " + change
                            + "; tar czPf ../altered orders.txt history content/* $more");
                    assertRefused(trees.at("altered"), words);
                });
    }

    @Test
    void entriesBelowALinkOrInTheStateAreRefused() {
        PackageIndex sound = index(trees.pack("a", "b"));
        Entry link = new Entry(TreePath.of("link"), new Content.Symlink(Bytes.of(trees.at("a"))), Metadata.BLANK);
        Map.of("link/x", "below a link", "d/.fsvs-peer", "fsvs's own", ".fsvs-peer", "fsvs's own")
                .forEach((path, words) -> {
                    NavigableMap<TreePath, PeerVersion> versions = new TreeMap<>(sound.versions());
                    for (Entry entry : List.of(link, link.at(TreePath.of(path)))) {
                        versions.put(
                                entry.path(),
                                PeerVersion.NONE
                                        .holding(entry, OwnerNamePair.UNNAMED)
                                        .madeBy(sound.sender().lastEvent(), PathEdit.Act.CREATED, List.of()));
                    }
                    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
                    PackageIndex index = new PackageIndex(
                            PeerFormat.SECOND,
                            sound.reports(),
                            sound.receivers(),
                            PackageIndex.Purpose.DELIVERY,
                            versions,
                            Map.of(),
                            Map.of());
                    PackageWriter.write(index, (md5, to) -> {}, bytes, Monitor.SILENT);
                    Trees.io(() -> Files.write(trees.path("made"), bytes.toByteArray()));
                    assertRefused(trees.at("made"), words);
                });
    }

    @Test
    void aPathThatLeavesTheTreeIsRefused() {
        trees.write("a/qq/x", "3");
        String history = OsText.decode(index(trees.pack("a", "b")).encode());
        assertThatThrownBy(() -> PackageIndex.decode(OsText.encode(history.replace("qq/x", "../x")), PeerFormat.SECOND))
                .hasMessageContaining("does not stay inside the tree");
    }

    @ParameterizedTest
    @ValueSource(strings = {"peer-1", "peer-2"})
    void theStoredSamplesStillOpen(String version) {
        Path samples = Path.of("spool-layout/samples", version).toAbsolutePath();
        trees.sh("mkdir -p beta/.fsvs-peer; cp " + samples + "/state beta/.fsvs-peer/");
        try (Peer beta = Peer.open(trees.context(), trees.at("beta"), "test", OpenMode.READ)) {
            assertThat(beta.name()).isEqualTo("beta");
            assertThat(beta.knownPeers().names()).containsExactly("alpha");
            assertThat(beta.catalog().get(TreePath.of("etc/motd")).md5()).isEqualTo(md5("hello\n"));
            assertThat(beta.catalog().get(TreePath.of("gone")).events()).hasSize(1);
            assertThat(beta.catalog().get(TreePath.of("gone")).isLive()).isFalse();
        }
        trees.init("gamma");
        assertThat(trees.unpack("gamma", samples + "/package.tar.gz").left()).isEmpty();
        assertThat(trees.tree("gamma")).isEqualTo(Map.of("etc", "/", "etc/motd", "hello\n", "link", "hello\n"));
    }
}
