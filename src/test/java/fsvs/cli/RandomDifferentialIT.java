package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Twins;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random scripts through both programs. {@code -Ddifferential.scripts=1000} makes a long run of it, and
 * {@code -Ddifferential.first=N} names the first seed.
 */
class RandomDifferentialIT {
    private static final int STEPS = 50;

    static LongStream seeds() {
        long first = Long.getLong("differential.first", 1);
        return LongStream.range(first, first + Integer.getInteger("differential.scripts", 4));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void bothProgramsAgree(long seed) {
        agreeOn(seed, RandomScript.of(seed, STEPS));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void theirPatternsMatchTheSameEntries(long seed) {
        agreeOn(seed, RandomScript.ofPatterns(seed, STEPS));
    }

    private static void agreeOn(long seed, String script) {
        Twins.Agreement agreement = Twins.compare(script);
        assertThat(agreement.difference())
                .as("seed %d, after %d commands of%n%s", seed, agreement.commands(), script)
                .isEmpty();
        assertThat(agreement.commands()).isPositive();
    }
}
