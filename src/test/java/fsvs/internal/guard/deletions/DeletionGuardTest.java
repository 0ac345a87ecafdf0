package fsvs.internal.guard.deletions;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.spool.Base;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Mark;
import fsvs.spool.SealedFile;
import fsvs.spool.Tracked;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.nio.file.Path;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeletionGuardTest {
    /** Reads words such as {@code m=ext4}; a dot is the root. */
    private static NavigableMap<TreePath, String> mounts(@Nullable String words) {
        NavigableMap<TreePath, String> mounts = new TreeMap<>();
        for (String word : words(words)) {
            String[] parts = word.split("=", 2);
            mounts.put(parts[0].equals(".") ? TreePath.ROOT : TreePath.of(parts[0]), parts[1]);
        }
        return mounts;
    }

    private static List<String> words(@Nullable String words) {
        return words == null ? List.of() : List.of(words.split(" ", -1));
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        # case                      | before | now     | differs | verdict             | remembered afterwards
        a mount stays               | m=ext4 | m=ext4  | true    |                     | m=ext4
        a mount goes                | m=ext4 |         | true    | no longer mounted   | m=ext4
        a mount comes               |        | m=tmpfs | true    | mounted over it     |
        a mount is exchanged        | m=ext4 | m=tmpfs | true    | another file system | m=ext4
        the files move to a mount   |        | m=xfs   | false   |                     | m=xfs
        the files move off a mount  | m=xfs  |         | false   |                     |
        the former type is unknown  | m=?    | m=xfs   | true    |                     | m=xfs
        the root becomes a mount    |        | .=xfs   | true    |                     | .=xfs
        the root is exchanged       | .=ext4 | .=xfs   | true    |                     | .=xfs
        the root is not mounted     | .=ext4 |         | true    | no longer mounted   | .=ext4
        """)
    void aPlaceIsDisturbedWhileItsMountAndItsFilesBothDiffer(
            String name,
            @Nullable String before,
            @Nullable String now,
            boolean differs,
            @Nullable String verdict,
            @Nullable String afterwards) {
        DeletionGuard guard = new DeletionGuard(mounts(now), mounts(before), place -> differs);
        TreePath place = guard.disturbedAbove(TreePath.of("m/file"));
        if (verdict == null) {
            assertThat(place).isNull();
        } else {
            assertThat(guard.explanation(requireNonNull(place))).contains(verdict);
        }
        assertThat(guard.accepted()).isEqualTo(mounts(afterwards));
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        # case                    | going | renamed | staying | mass deletion
        a few of a small tree     | 9     | 0       | 0       | false
        all of a tree             | 10    | 0       | 0       | true
        half of a tree            | 10    | 0       | 10      | false
        more than half            | 11    | 0       | 10      | true
        a renamed directory       | 50    | 50      | 0       | false
        renamed files are staying | 30    | 15      | 0       | false
        """)
    void aTreeDoesNotFollowOneThatLostMostOfItsFiles(String name, int going, int renamed, long staying, boolean mass) {
        List<Integer> files = IntStream.range(0, going).boxed().toList();
        assertThat(DeletionGuard.isMassDeletion(files, files.subList(0, renamed), () -> staying))
                .isEqualTo(mass);
    }

    @Test
    void oneNewFileStandsForOnlyOneOfManyEqualOnes() {
        assertThat(DeletionGuard.isMassDeletion(Collections.nCopies(20, "empty"), List.of("empty"), () -> 0))
                .isTrue();
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        # case                           | deleted               | records | was mounted | swapped | vetoed
        a few deletions                  | a b c d               | 5       |             |         |
        most of the tree                 | a b c d e             | 9       |             |         | a b c d e
        half of the tree                 | a b c d e             | 10      |             |         |
        only what a mount took           | a m/1 m/2 m/3 m/4 m/5 | 8       | m=ext4      |         | m/1 m/2 m/3 m/4 m/5
        a directory with another inode   | a m/1                 | 9       |             | m       | m
        """)
    void anAutomaticCommitLeavesDoubtfulDeletionsToAPerson(
            String name,
            String deleted,
            int records,
            @Nullable String mounted,
            @Nullable String swapped,
            @Nullable String vetoed) {
        NavigableMap<TreePath, Change> changes = new TreeMap<>();
        for (String word : words(deleted)) {
            TreePath path = TreePath.of(word);
            Tracked record = Tracked.gap(path).with(Base.of(new Entry(path, Content.FIFO, Metadata.BLANK), null));
            changes.put(path, new Change(record, null, Set.of(Delta.DELETED), null));
        }
        DeletionGuard guard = new DeletionGuard(new TreeMap<>(), mounts(mounted), place -> true);
        assertThat(guard.vetoes(changes, records, path -> path.toString().equals(swapped))
                        .keySet())
                .map(TreePath::toString)
                .containsExactlyInAnyOrderElementsOf(words(vetoed));
    }

    @Test
    void aPeersFileIsReadAlikeByThisVersionAndEarlierOnes(@TempDir Path folder) {
        String file = folder.resolve("mounts").toString();
        SealedFile earlier = new SealedFile("peer-mounts", 1, "");
        earlier.write(file, new Encoder().list(List.of(TreePath.of("m")), Encoder::path));
        assertThat(MountFile.PEER.read(file)).isEqualTo(mounts("m=?"));

        MountFile.PEER.store(file, mounts("m=ext4 n=xfs"));
        assertThat(MountFile.PEER.read(file)).isEqualTo(mounts("m=ext4 n=xfs"));
        List<TreePath> points = earlier.read(file, in -> in.list(Decoder::path));
        assertThat(points).containsExactly(TreePath.of("m"), TreePath.of("n"));
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        an edit of a doubtful entry | DOUBT     | CONTENT | true
        its deletion                | DOUBT     | DELETED | true
        only its time               | DOUBT     | MTIME   | false
        one that was added by name  | DOUBT ADD | NEW     | false
        an edit of any other        | CONFLICT  | CONTENT | false
        """)
    void onlyAPersonCommitsWhatIsInDoubt(String name, String marks, Delta delta, boolean expected) {
        Tracked record = Tracked.gap(TreePath.of("f"));
        for (String mark : marks.split(" ")) {
            record = record.with(Mark.valueOf(mark));
        }
        assertThat(DeletionGuard.isInDoubt(new Change(record, null, EnumSet.of(delta), null)))
                .isEqualTo(expected);
    }
}
