package fsvs.peer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.internal.sync.peer.archive.PackageIndex;
import fsvs.internal.sync.peer.archive.PackageWriter;
import fsvs.internal.sync.peer.history.OwnerNamePair;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.nio.file.Files;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PeerMergeIT {
    @RegisterExtension
    final Trees trees = new Trees();

    @BeforeEach
    void threePeersInStep() {
        trees.init("a", "b", "c");
        trees.write("a/f", "1");
        trees.sh("chmod 644 a/f");
        trees.sync("a", "b");
        trees.sync("b", "c");
    }

    private List<String> log(String file) {
        return FileLog.of(trees.context(), trees.at(file)).steps().stream()
                .map(step -> step.peer() + " " + step.what())
                .toList();
    }

    @Test
    void changesToDifferentAspectsAllArriveWhateverTheOrder() {
        trees.sh("""
                chmod 600 a/f
                setfattr -n user.a -v 1 a/f
                echo 2 > b/f
                touch -d @5000 b/f
                chown 1:2 c/f
                setfattr -n user.c -v 3 c/f""");
        assertThat(trees.unpack("c", trees.pack("b", "c")).left()).isEmpty();
        assertThat(trees.sync("a", "b").left()).isEmpty();
        assertThat(trees.sync("b", "c").left()).isEmpty();
        assertThat(trees.sync("c", "a").left()).isEmpty();
        for (String peer : List.of("a", "b", "c")) {
            assertThat(trees.out("cd " + peer + "; cat f; stat -c '%a %u %g %Y' f; getfattr -d --only-values f"))
                    .isEqualTo("2 600 1 2 5000 13");
        }
        assertThat(trees.sync("a", "b").edits()).isEmpty();
    }

    @Test
    void oneAspectWithTwoValuesIsAConflictAndSoIsADeletion() {
        trees.sh("chmod 600 a/f; chmod 640 b/f; echo 2 > b/f; rm c/f");
        assertThat(Trees.left(trees.sync("a", "b")).get("f")).startsWith("conflict");
        assertThat(Trees.left(trees.sync("a", "c")).get("f")).startsWith("conflict");
        assertThat(trees.out("cat a/f")).isEqualTo("1");
    }

    @Test
    void anEditIsNotForgottenBehindManyChmodsNorAfterPruning() {
        trees.write("a/f", "edited");
        for (int i = 0; i < 40; i++) {
            trees.sh("chmod " + (i % 2 == 0 ? "600" : "644") + " a/f");
            trees.sync("a", "c");
        }
        trees.write("b/f", "other");
        assertThat(Trees.left(trees.sync("a", "b"))).containsOnlyKeys("f");
        trees.prune("a", "b");
        assertThat(log("a/f")).containsExactly("a changed mode", "a changed content, mode", "a created");
        trees.init("d");
        trees.write("d/f", "stranger");
        assertThat(Trees.left(trees.sync("a", "d"))).containsOnlyKeys("f");
    }

    @Test
    void theLogShowsEveryCauseAfterItsEffects() {
        trees.sh("chmod 600 a/f; echo 2 > b/f");
        trees.sync("a", "b");
        trees.remove("b/f");
        assertThat(log("b/f"))
                .hasSize(5)
                .startsWith("b deleted", "a merged concurrent changes")
                .endsWith("a created")
                .contains("a changed mode", "b changed content");
        assertThat(FileLog.of(trees.context(), trees.at("a"), "f").lacking()).containsExactly("c");
        assertThatThrownBy(() -> log("a/typo")).hasMessageContaining("no history");
    }

    @Test
    void anOwnerIsKnownByNameAndASetIdBitFollowsIt() {
        PackageIndex sound = PackageTest.index(trees.pack("a", Pack.Load.UNCONFIRMED, "d"));
        PeerVersion version = PeerVersion.NONE
                .holding(
                        new Entry(
                                TreePath.of("f"),
                                new Content.File(Md5.OF_NOTHING),
                                new Metadata(04755, 54321, 54321, Instant.EPOCH)),
                        new OwnerNamePair("daemon", "no-such-group"))
                .madeBy(sound.sender().lastEvent(), PathEdit.Act.CREATED, List.of());
        PackageIndex foreign = new PackageIndex(
                PeerFormat.SECOND,
                sound.reports(),
                sound.receivers(),
                sound.purpose(),
                new TreeMap<>(Map.of(TreePath.of("f"), version)),
                Map.of(Md5.OF_NOTHING, 0L),
                Map.of());
        PackageWriter.write(
                foreign, (md5, to) -> {}, Trees.io(() -> Files.newOutputStream(trees.path("foreign"))), Monitor.SILENT);
        trees.init("d");
        trees.unpack("d", trees.at("foreign"));
        assertThat(trees.out("stat -c '%a %U %g' d/f")).isEqualTo("4755 daemon 54321");
        trees.write("d/f", "edited");
        assertThat(log("d/f")).first().isEqualTo("d changed content");
        assertThat(trees.out("tar xOf " + trees.pack("d", "a") + " orders.txt"))
                .contains("54321:54321", "of \"daemon\":\"no-such-group\"");
    }
}
