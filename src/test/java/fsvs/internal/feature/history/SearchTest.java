package fsvs.internal.feature.history;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class SearchTest {
    @Provide
    Arbitrary<String> texts() {
        return Arbitraries.strings().withChars("ab\u00e9").ofMinLength(1).ofMaxLength(3);
    }

    @Property(seed = "1", tries = 500)
    void occurrencesDoNotDependOnHowATextIsCut(@ForAll("texts") String sought, @ForAll("pieces") List<String> pieces) {
        OccurrenceCounter found = new OccurrenceCounter(Bytes.of(sought));
        pieces.forEach(piece -> found.write(OsText.encode(piece)));
        assertThat(found.count())
                .isEqualTo(Pattern.compile(sought)
                        .matcher(String.join("", pieces))
                        .results()
                        .count());
    }

    @Provide
    Arbitrary<List<String>> pieces() {
        return texts().list().ofMaxSize(12);
    }

    @Provide
    Arbitrary<String> files() {
        return Arbitraries.of("ab", "c", "abc", "\n", "\n").list().ofMaxSize(8).map(words -> String.join("", words));
    }

    @Property(seed = "1", tries = 3000)
    void aFilterRulesOutNoChangeThatMatches(
            @ForAll("files") String start,
            @ForAll("files") String old,
            @ForAll("files") String changed,
            @ForAll("files") String end) {
        String before = start + old + end;
        String after = start + changed + end;
        ChangedLineFilter filter = ChangedLineFilter.of(OsText.encode(before), OsText.encode(after));
        for (String sought : List.of("abc", "cab", "abab", "ccc", "bcabc", "c\nab")) {
            if (before.split(sought, -1).length != after.split(sought, -1).length) {
                assertThat(filter.admits(ChangedLineFilter.probesOf(Bytes.of(sought))))
                        .as(sought)
                        .isTrue();
            }
        }
    }

    @Test
    void theSampleIndexKnowsWhichLineChanged() {
        SearchIndexFile sample = SearchIndexFile.read(Sandbox.PROJECT + "/spool-layout/samples/1-extras/search-1");
        assertThat(sample.newest().revision()).isEqualTo(2);
        Function<String, List<Long>> revisions = text -> sample.rows().stream()
                .filter(row -> row.filter().admits(ChangedLineFilter.probesOf(Bytes.of(text))))
                .map(SearchIndexFile.Row::revision)
                .toList();
        assertThat(revisions.apply("localhost")).containsExactly(1L);
        assertThat(revisions.apply("printer")).containsExactly(2L);
    }

    @Test
    void packagesAreFoundByTheirWholeNames() {
        String ours =
                "Changes made by: dnf\n\nadded python3.11.x86_64 3\nremoved python3.noarch 1, 2\nupgraded python3-pip 1 -> 2\nupgraded g++:i386 1:2 -> 1:3";
        assertThat(PackageChange.in(ours, "python3"))
                .containsExactly(new PackageChange("removed", "python3.noarch", "1, 2", ""));
        assertThat(PackageChange.in(ours, "g++"))
                .containsExactly(new PackageChange("upgraded", "g++:i386", "1:2", "1:3"));
        assertThat(PackageChange.in("added python3 by hand", "python3")).isEmpty();
        assertThat(PackageChange.in("apt\n\nPackage changes:\n-vim 1 amd64\n+vim 2 amd64\n+vim-tiny 2 amd64", "vim"))
                .containsExactly(new PackageChange("upgraded", "vim", "1", "2"));
    }
}
