package fsvs.internal.system.trial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.tree.Failure;
import java.time.Duration;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DurationTextTest {
    @ParameterizedTest
    @CsvSource({"90,90", "4s,4", "5m,300", "5 Min,300", "1h30m,5400", "2 hours,7200", "7d,604800"})
    void readsWhatPeopleType(String text, long seconds) {
        assertThat(DurationText.parse(text)).hasSeconds(seconds);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "0", "-5m", "1.5h", "5ms", "5 months", "8d", "1h30", "99999999999999999999"})
    void refusesTheRest(String text) {
        assertThatThrownBy(() -> DurationText.parse(text))
                .isInstanceOf(Failure.class)
                .hasMessageContaining('"' + text + '"');
    }

    @Property(tries = 200, seed = "1")
    void readsWhatItPrints(@ForAll int any) {
        Duration time = Duration.ofSeconds(1 + Math.floorMod(any, 604_800));
        assertThat(DurationText.parse(DurationText.format(time))).isEqualTo(time);
    }
}
