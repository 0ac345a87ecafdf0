package fsvs.internal.feature.purge;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FoldRangeTest {
    private static final Instant NOW = year("2026");

    private static Instant year(String year) {
        return Instant.parse(year + "-01-01T00:00:00Z");
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        dates in order                     | 2016 2018 2021      | 2020 | 2 |
        a revision dated at the limit      | 2016 2020           | 2020 | 1 |
        nothing is old                     | 2021 2022           | 2020 | 0 |
        an import after a plain setup      | 2026 2026 2016 2017 | 2020 | 0 | revision 1 is dated 2026
        one revision of today in between   | 2016 2026 2017 2018 | 2020 | 1 | revision 3 is dated 2017
        a clock reset before today         | 2016 1970 1970 2026 | 2020 | 1 | revision 2 is dated 1970
        a reset that a later date vouches  | 2016 1970 2017 2026 | 2020 | 3 |
        a limit in the future takes all    | 2016 2026 1970      | 2099 | 3 |
        a revision without a date          | 2016 none 2017      | 2020 | 1 | revision 2 has no date
        """)
    void aFoldEndsWhereTheDatesStopVouching(String name, String years, String limit, long last, @Nullable String why) {
        List<Optional<Instant>> dates = Stream.of(years.split(" "))
                .map(text ->
                        Optional.of(text).filter(one -> !one.equals("none")).map(FoldRangeTest::year))
                .toList();
        FoldRange range = FoldRange.before(year(limit), dates, NOW);
        assertThat(range.last()).isEqualTo(last);
        if (why == null) {
            assertThat(range.obstacle()).isEmpty();
        } else {
            assertThat(range.obstacle()).contains("stops before revision " + (last + 1), why);
        }
    }

    @Property(tries = 300, seed = "1")
    void noRevisionAtOrAfterTheLimitIsReached(
            @ForAll @Size(max = 8) List<@IntRange(min = 2015, max = 2023) Integer> years) {
        List<Optional<Instant>> dates =
                years.stream().map(one -> Optional.of(year(one.toString()))).toList();
        int last = (int) FoldRange.before(year("2020"), dates, NOW).last();
        assertThat(years.subList(0, last)).allMatch(one -> one < 2020);
    }
}
