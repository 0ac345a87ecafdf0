package fsvs.peer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.Monitor;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SyncTest {
    @RegisterExtension
    final Trees trees = new Trees();

    @BeforeEach
    void threePeersInStep() {
        trees.init("a", "b", "c");
        trees.write("a/f", "1");
        trees.write("a/d/g", "1");
        trees.sync("a", "b");
        trees.sync("b", "c");
    }

    private void assertAll(Map<String, String> tree, String... names) {
        Stream.of(names).forEach(name -> assertThat(trees.tree(name)).as(name).isEqualTo(tree));
    }

    @Test
    void aDeletionDoesNotComeBackThroughAThirdPeerEvenOnceItsTombstoneIsGone() {
        trees.remove("a/d");
        trees.sync("a", "b");
        assertThat(trees.prune("a").awaited()).containsExactly("c");
        assertThat(trees.prune("a", "c").tombstones()).isEqualTo(2);
        assertThat(trees.sync("c", "a").left()).isEmpty();
        assertAll(Map.of("f", "1"), "a", "b", "c");
    }

    @Test
    void aSettledConflictStaysSettledAndItsLoserIsSaved() {
        trees.write("a/f", "a");
        trees.write("b/f", "b");
        trees.sync("b", "c");
        assertThat(Trees.left(trees.sync("a", "b"))).containsOnlyKeys("f");
        assertThat(trees.sync("a", "b", Sync.Side.LEFT).left()).isEmpty();
        assertThat(trees.sync("c", "a").left()).isEmpty();
        assertAll(Map.of("f", "a", "d", "/", "d/g", "1"), "a", "b", "c");
        trees.sh("test $(cat b/.fsvs-peer/saved/*/f) = b");
    }

    @Test
    void timesDecideNothing() {
        trees.write("a/f", "older by its clock");
        trees.sh("touch -d 2001-01-01 a/f; touch -d 2037-01-01 b/f");
        assertThat(trees.sync("a", "b").left()).isEmpty();
        assertThat(trees.tree("b")).containsEntry("f", "older by its clock");
    }

    @Test
    void equalResultsAreNoConflictAndNeitherIsAnEditOnTopOfOne() {
        trees.write("a/f", "same");
        trees.write("b/f", "same");
        trees.sync("b", "c");
        trees.write("c/f", "further");
        assertThat(trees.sync("a", "b").left()).isEmpty();
        assertThat(trees.sync("a", "c").left()).isEmpty();
        assertThat(trees.tree("a")).containsEntry("f", "further");
    }

    @Test
    void aDeletedDirectoryComesBackOnlyWithWhatIsNewInIt() {
        trees.remove("a/d");
        trees.write("b/d/new", "2");
        assertThat(trees.sync("a", "b").left()).isEmpty();
        assertAll(Map.of("f", "1", "d", "/", "d/new", "2"), "a", "b");
    }

    @Test
    void aFileDoesNotReplaceADirectoryWithNewEntriesUnlessItIsPreferred() {
        trees.remove("a/d");
        trees.write("a/d", "file");
        trees.write("b/d/new", "2");
        assertThat(trees.sync("a", "b").isSettled()).isFalse();
        assertThat(trees.tree("b")).containsEntry("d/new", "2");
        assertThat(trees.sync("a", "b", Sync.Side.LEFT).left()).isEmpty();
        assertAll(Map.of("f", "1", "d", "file"), "a", "b");
        trees.sh("test $(cat b/.fsvs-peer/saved/*/d/new) = 2");
    }

    @Test
    void ignoringIsNeverADeletion() {
        trees.write("b/.fsvs-peer/ignore", "\uFEFF ./d \r\n\r\n./**.log\r\n");
        trees.remove("b/d");
        trees.write("a/x.log", "a");
        trees.write("b/y.log", "b");
        trees.write("a/d/g", "2");
        for (String pair : List.of("ab", "bc", "ca", "ab", "bc")) {
            assertThat(trees.sync(pair.substring(0, 1), pair.substring(1)).left())
                    .isEmpty();
        }
        assertAll(Map.of("f", "1", "d", "/", "d/g", "2", "x.log", "a"), "a", "c");
        assertAll(Map.of("f", "1", "y.log", "b"), "b");
        assertThat(Standing.of(trees.context(), trees.at("a")).others())
                .allMatch(other -> other.lacking().isEmpty());
        trees.write("b/.fsvs-peer/ignore", "./d");
        trees.sync("a", "b");
        assertAll(Map.of("f", "1", "x.log", "a", "y.log", "b"), "b");
    }

    @Test
    void patternsMeanWhatTheyDoInGitignore() {
        trees.write(
                "a/.fsvs-peer/ignore",
                "*.o # objects\n!keep.o\nbuild/\n\"my notes\"\ndoc/*.html\ntmp\ninsens,*.BAK\n./top\n");
        List<String> ignored =
                List.of("x.o", "d/y.o", "d/build/z", "my notes", "doc/i.html", "d/tmp", "d/f.bak", "top");
        List<String> taken = List.of("d/keep.o", "x.oo", "build", "d/doc/i.html", "d/top");
        Stream.concat(ignored.stream(), taken.stream()).forEach(file -> trees.write("a/" + file, "x"));
        trees.sync("a", "b");
        assertThat(trees.tree("b").keySet()).containsAll(taken).doesNotContainAnyElementsOf(ignored);
        trees.write("a/.fsvs-peer/ignore", "\n[unclosed");
        assertThatThrownBy(() -> trees.sync("a", "b")).hasMessageContaining("ignore, line 2");
    }

    @Test
    void anEmptiedPeerEmptiesNoOtherUnasked() {
        trees.sh("mkdir a/many; for i in $(seq 30); do echo $i > a/many/$i; done");
        trees.sync("a", "b");
        trees.sh("mv a/many a/renamed; rm a/renamed/1?");
        assertThat(trees.sync("a", "b").left()).isEmpty();
        Map<String, String> full = trees.tree("b");
        trees.sh("rm -r a/renamed a/d");
        assertThat(Trees.left(trees.sync("a", "b", Sync.Side.LEFT))).containsOnlyKeys("");
        assertThat(trees.unpack("b", trees.pack("a", "b")).isSettled()).isFalse();
        assertThat(trees.sync("a", "b", Sync.Side.RIGHT).left()).isEmpty();
        assertAll(full, "a", "b");
        trees.sh("rm -r a/renamed a/d");
        trees.mass = MassDeletionPolicy.ALLOWED;
        assertThat(trees.sync("a", "b").left()).isEmpty();
        assertAll(Map.of("f", "1"), "a", "b");
    }

    @Test
    void ignoredEntriesKeepTheirDirectory() {
        trees.write("b/.fsvs-peer/ignore", "./**.log");
        trees.write("b/d/x.log", "b");
        trees.remove("a/d");
        assertThat(trees.sync("a", "b").isSettled()).isTrue();
        assertAll(Map.of("f", "1"), "a");
        assertAll(Map.of("f", "1", "d", "/", "d/x.log", "b"), "b");
    }

    @Test
    void whatAPartialSyncSkipsIsNotTakenForSeen() {
        trees.write("a/new/deep/x", "2");
        trees.write("a/new/y", "2");
        trees.write("a/f", "2");
        trees.sync("a", "b", null, "./new/deep/");
        assertThat(trees.tree("b"))
                .containsEntry("f", "1")
                .containsKey("new/deep/x")
                .doesNotContainKey("new/y");
        trees.sync("b", "c");
        trees.sync("c", "a");
        assertThat(trees.tree("a")).containsEntry("f", "2").containsKey("new/y").isEqualTo(trees.tree("c"));
    }

    @Test
    void aCopyIsDetectedAndCanBeRenamed() {
        trees.sh("cp -a a copy");
        assertThatThrownBy(() -> trees.sync("a", "copy")).hasMessageContaining("one is a copy");
        Init.rename(trees.context(), trees.at("copy"), "copy", "a");
        trees.write("a/f", "2");
        trees.remove("copy/d");
        assertThat(trees.sync("a", "copy").left()).isEmpty();
        assertAll(Map.of("f", "2"), "a", "copy");
    }

    @Test
    void twoPeersWithOneNameAreDetectedThroughAThird() {
        Init.create(trees.context(), trees.at("other"), "a");
        assertThatThrownBy(() -> trees.sync("c", "other")).hasMessageContaining("Two peers are named \"a\"");
        trees.prune("c", "a");
        assertThat(trees.sync("c", "other").left()).isEmpty();
        assertThat(trees.sync("b", "other").left()).isEmpty();
    }

    @Test
    void aRollbackIsDetectedEvenAfterNewEventsAndNoEditIsLostToIt() {
        trees.sh("cp -a a backup");
        trees.write("a/f", "before the rollback");
        trees.sync("a", "b");
        trees.sh("rm -r a; mv backup a");
        trees.write("a/d/g", "after the rollback");
        String parcel = trees.pack("a", "b");
        assertThatThrownBy(() -> trees.unpack("b", parcel)).hasMessageContaining("two histories");
        assertThatThrownBy(() -> trees.sync("b", "a")).hasMessageContaining("rolled back");
        assertThatThrownBy(() -> trees.sync("a", "c")).hasMessageContaining("rolled back");
        Init.rename(trees.context(), trees.at("a"), "a2", "a");
        assertThat(trees.sync("a", "b").left()).isEmpty();
        assertAll(Map.of("f", "before the rollback", "d", "/", "d/g", "after the rollback"), "a", "b");
    }

    @Test
    void theStampCacheMayBeLostButNotTheState() {
        trees.write("a/.fsvs-peer/cache/dir", "rubbish");
        trees.remove("b/.fsvs-peer/cache");
        assertThat(trees.sync("a", "b").edits()).isEmpty();
        trees.sh("truncate -s -1 a/.fsvs-peer/state");
        assertThatThrownBy(() -> trees.sync("a", "b")).hasMessageContaining("damaged");
    }

    @Test
    void anEditDuringTheSyncIsNotOverwritten() {
        trees.write("a/f", "a");
        trees.monitor = new Monitor() {
            @Override
            public void begin(String task, long entries, long bytes) {
                if (task.equals("Writing")) {
                    trees.write("b/f", "late");
                }
            }
        };
        assertThat(trees.sync("a", "b").isSettled()).isFalse();
        trees.monitor = Monitor.SILENT;
        assertThat(Trees.left(trees.sync("a", "b")).get("f")).startsWith("conflict");
        assertThat(trees.tree("b")).containsEntry("f", "late");
    }

    /** Nothing catches it, so nothing tidies up. */
    private static final class Crash extends Error {}

    @Test
    void aSyncThatStopsAtAnyPointIsFinishedByTheNext() {
        int crashes = 0;
        for (boolean ended = false; !ended; crashes++) {
            try (Trees pair = new Trees()) {
                pair.init("a", "b");
                List.of("edited", "gone/x", "file", "directory/x").forEach(file -> pair.write("a/" + file, "old"));
                pair.sync("a", "b");
                List.of("gone", "file", "directory").forEach(path -> pair.remove("a/" + path));
                List.of("a/edited", "a/file/x", "a/directory", "b/new/x").forEach(file -> pair.write(file, "new"));
                Map<String, String> expected = pair.tree("a");
                expected.putAll(Map.of("new", "/", "new/x", "new"));
                pair.monitor = crashingAfter(crashes);
                try {
                    pair.sync("a", "b");
                    ended = true;
                } catch (Crash crash) {
                    pair.monitor = Monitor.SILENT;
                    assertThat(pair.sync("a", "b").left()).isEmpty();
                }
                assertThat(pair.tree("a")).isEqualTo(expected).isEqualTo(pair.tree("b"));
            }
        }
        assertThat(crashes).isGreaterThan(10);
    }

    private static Monitor crashingAfter(int steps) {
        return new Monitor() {
            private boolean writing;
            private int left = steps;

            @Override
            public void begin(String task, long entries, long bytes) {
                writing |= task.equals("Writing");
                advance(0, 0);
            }

            @Override
            public void advance(long entries, long bytes) {
                if (writing && left-- == 0) {
                    throw new Crash();
                }
            }
        };
    }

    @Test
    void aNameThatLooksLikeAModifierIsAName() {
        trees.write("a/.fsvs-peer/ignore", "dir\ndironly # a name\nt/data\ni/ # a directory\ninsens,di\n!dir-only\n");
        List<String> ignored = List.of("dir", "d/dironly/x", "t/data", "d/i/x", "DI");
        List<String> taken = List.of("other/x", "data", "i", "t/x");
        Stream.concat(ignored.stream(), taken.stream()).forEach(file -> trees.write("a/" + file, "x"));
        trees.sync("a", "b");
        assertThat(trees.tree("b").keySet()).containsAll(taken).doesNotContainAnyElementsOf(ignored);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onePackageBringsBackWhatAPeerHasLost(boolean deleting) {
        trees.sh("mkdir a/many; for i in $(seq 30); do echo lost $i > a/many/$i; done");
        trees.sync("a", "b");
        Map<String, String> full = trees.tree("b");
        trees.sh("rm -r a/many");
        assertThat(trees.unpack("b", trees.pack("a", "b"), Terms.Preference.OURS, deleting)
                        .left())
                .isEmpty();
        assertThat(trees.unpack("a", trees.pack("b", "a")).left()).isEmpty();
        assertAll(full, "a", "b");
    }

    @Test
    void aPackageForAnUnknownPeerSaysSo() {
        List<String> notes = new ArrayList<>();
        trees.monitor = new Monitor() {
            @Override
            public void note(String message) {
                notes.add(message);
            }
        };
        trees.pack("a", "b", "all");
        assertThat(notes).isEmpty();
        trees.pack("a", "b", "tpyo");
        assertThat(notes).singleElement().asString().startsWith("No peer \"tpyo\" has been heard from, only b");
    }
}
