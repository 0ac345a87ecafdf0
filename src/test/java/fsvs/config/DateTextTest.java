package fsvs.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.tree.Failure;
import java.time.Instant;
import java.time.LocalDateTime;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DateTextTest {
    private static final Instant NOW = Instant.parse("2026-05-20T12:00:00Z");

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            now                       | 2026-05-20T12:00:00Z
            {2 hours ago}             | 2026-05-20T10:00:00Z
            2.hours.ago               | 2026-05-20T10:00:00Z
            { An  hour ago }          | 2026-05-20T11:00:00Z
            90 min ago                | 2026-05-20T10:30:00Z
            1 second ago              | 2026-05-20T11:59:59Z
            yesterday                 | 2026-05-19T12:00:00Z
            last week                 | 2026-05-13T12:00:00Z
            1 year ago                | 2025-05-20T12:00:00Z
            2026-05-01T08:30Z         | 2026-05-01T08:30:00Z
            2026-05-01 8:30:15 +02:00 | 2026-05-01T06:30:15Z
            """)
    void aTextNamesItsTime(String text, Instant time) {
        assertThat(DateText.parse(text, NOW)).isEqualTo(time);
    }

    @Test
    void aDayAloneIsItsStartOrForAnEndAllOfIt() {
        Instant start = LocalClock.instantOf(LocalDateTime.parse("2026-05-01T00:00"));
        assertThat(DateText.parse("2026-05-01", NOW)).isEqualTo(start);
        assertThat(DateText.parseEnd("{2026-05-01}", NOW))
                .isEqualTo(start.plusSeconds(86_400).minusNanos(1));
        assertThat(DateText.parseEnd("2026-05-01 00:00", NOW)).isEqualTo(start);
        assertThat(DateText.parse("01/05/2026", NOW)).isNull();
        assertThatThrownBy(() -> DateText.parse("2026-02-30", NOW)).hasMessageContaining("does not exist");
    }

    @Provide
    Arbitrary<String> texts() {
        return Arbitraries.of(
                        "{",
                        "}",
                        "r",
                        "1",
                        "999999",
                        "2026-05-01",
                        "25:61",
                        "8:00",
                        " ",
                        ".",
                        ":",
                        "years",
                        "day",
                        "ago",
                        "last",
                        "today",
                        "HEAD",
                        "Z",
                        "+99",
                        "é",
                        "@")
                .list()
                .ofMaxSize(7)
                .map(words -> String.join("", words));
    }

    @Property(seed = "1", tries = 2000)
    void anyTextIsARangeOrIsRefusedByName(@ForAll("texts") String text) {
        try {
            assertThat(Revision.parseRange(text))
                    .hasSizeBetween(1, 2)
                    .noneMatch(revision -> revision instanceof Revision.Tagged(String name)
                            && name.matches("r?[0-9]+|HEAD|.*[ :@{}].*"));
        } catch (Failure refused) {
            assertThat(refused.getMessage()).contains("revision argument");
        }
    }
}
