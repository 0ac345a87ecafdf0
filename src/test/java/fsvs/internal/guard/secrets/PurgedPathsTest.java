package fsvs.internal.guard.secrets;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PurgedPathsTest {
    private static Set<TreePath> paths(@Nullable String words) {
        return words == null
                ? Set.of()
                : Stream.of(words.split(" ")).map(TreePath::of).collect(Collectors.toSet());
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        a purged file                        | m      |   |       | m    | true
        a longer name                        | m      |   |       | m2   | false
        a file that was added again          | m      |   | m     | m    | false
        the sibling of an added file         | d      |   | d d/a | d/pw | true
        a directory that was added again     | d      | d | d     | d/pw | false
        a readmission without its add        | d      | d |       | d/pw | true
        a file that was purged by itself too | d d/pw | d | d     | d/pw | true
        """)
    void onlyWhatWasAddedByNamePasses(
            String name,
            String tops,
            @Nullable String readmitted,
            @Nullable String added,
            String path,
            boolean blocked) {
        assertThat(new PurgedPaths(paths(tops), paths(readmitted), paths(added)::contains).blocks(TreePath.of(path)))
                .isEqualTo(blocked);
    }

    @ParameterizedTest
    @CsvSource({"m,true", "d/pw,true", "m d,true", "m other,false", "d/a d/pw,false"})
    void aListWithOtherPathsMayBeAShellsPattern(String operands, boolean named) {
        assertThat(PurgedPaths.of(paths("m d")).areNamedBy(List.copyOf(paths(operands))))
                .isEqualTo(named);
    }

    @Property(tries = 200, seed = "1")
    void aRecordIsReadBackFromItsNoteAndItsProperties(
            @ForAll @Chars({'a', ' ', '#', '%', '\n', 'é'}) @StringLength(min = 1, max = 6) String name) {
        PurgeRecord before = PurgeRecord.of("uuid", Map.of());
        PurgeRecord record = before.next(List.of(TreePath.of(name)));
        assertThat(PurgeRecord.parse("note", record.note())).isEqualTo(record);
        assertThat(PurgeRecord.of("uuid", record.properties())).isEqualTo(record);
        assertThat(record.withoutPaths().isLaterThan(before)).isTrue();
        assertThat(List.of(record, record.next(List.of()), PurgeRecord.of("another", Map.of())))
                .noneMatch(record::isLaterThan);
    }

    @Test
    void aPurgeOfAnEarlierReleaseCountsAndADamagedNoteIsRefused() {
        assertThat(PurgeRecord.of("uuid", Map.of("fsvs:purge-id", Bytes.of("id")))
                        .count())
                .isOne();
        assertThatThrownBy(() -> PurgeRecord.parse("note", new byte[0])).hasMessageContaining("damaged");
    }
}
