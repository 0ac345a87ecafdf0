package fsvs.repository;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Wrong clocks do not mislead a search by date, and the search reads few dates. */
class DateOrderTest {
    private static final Instant NOW = year(2030);

    private static Instant year(int year) {
        return Instant.parse(year + "-01-01T00:00:00Z");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            2020 2022 2024                     | 2019 | 0 |
            2020 2022 2022 2024                | 2022 | 3 |
            2020 2022 1970 2024 2025 2026      | 2021 | 1 | 3
            2020 2022 1970 2024                | 2023 | 2 | 3
            2020 1970 1971 1972 1973 2024      | 2019 | 0 | 2 3 4 5
            2020 2021 2099 2022 2024           | 2023 | 4 | 3
            2020 2099 2022                     | 2023 | 3 | 2
            2020 2022 2000                     | 2021 | 1 | 3
            2020 2022 1970                     | 2031 | 3 | 3
            2020 2022 2099                     | 2031 | 3 | 3
            2020 2031 2033 2035                | 2034 | 3 |
            1970 1971                          | 2020 | 2 |
            """)
    void theNewestRevisionSurelyMadeByThenIsFound(String years, int wanted, long expected, String wrong) {
        List<Instant> dates = Stream.of(years.split(" "))
                .map(text -> year(Integer.parseInt(text)))
                .toList();
        DateOrder all = new DateOrder(dates.size(), NOW);
        for (int guess = 0; guess <= dates.size(); guess++) {
            all.add(guess, guess == 0 ? NOW : dates.get(guess - 1));
            assertThat(new DateOrder(dates.size(), NOW)
                            .search(year(wanted), guess, revision -> dates.get((int) revision - 1))
                            .revision())
                    .as("guessing %d", guess)
                    .isEqualTo(expected);
        }
        assertThat(all.wrong().keySet().stream().map(String::valueOf).collect(Collectors.joining(" ")))
                .isEqualTo(Objects.requireNonNullElse(wrong, ""));
    }

    @Property(seed = "1", tries = 300)
    void oneWrongDateAmongAMillionCostsFewReads(
            @ForAll @IntRange(min = 5, max = 999_995) int answer,
            @ForAll @IntRange(min = 5, max = 999_995) int misdated,
            @ForAll @IntRange(min = 1970, max = 2100) int clock) {
        Assume.that(Math.abs(answer - misdated) > 1);
        List<Long> read = new ArrayList<>();
        DateOrder.Span span = new DateOrder(1_000_000, NOW)
                .search(year(2020).plusSeconds(answer), misdated, revision -> {
                    read.add(revision);
                    return revision == misdated ? year(clock) : year(2020).plusSeconds(revision);
                });
        assertThat(span.revision()).isEqualTo(answer);
        assertThat(read).hasSizeLessThan(110);
    }

    @Test
    void aRightGuessIsConfirmedBySixDates() {
        List<Long> read = new ArrayList<>();
        new DateOrder(1000, NOW).search(year(2020).plusSeconds(500), 500, revision -> {
            read.add(revision);
            return year(2020).plusSeconds(revision);
        });
        assertThat(read).containsExactly(498L, 499L, 500L, 501L, 502L, 503L);
    }
}
