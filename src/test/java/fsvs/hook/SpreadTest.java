package fsvs.hook;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SpreadTest {
    @Test
    void twoHundredHostsWithConsecutiveNamesFillHalfAnHour() {
        Map<Long, Long> byMinute = IntStream.rangeClosed(1, 200)
                .mapToObj(n -> Spread.delay("web%d\nsvn://server/hosts/web%1$d".formatted(n), Duration.ofMinutes(30)))
                .collect(Collectors.groupingBy(Duration::toMinutes, Collectors.counting()));
        assertThat(byMinute.keySet()).hasSizeGreaterThan(27).allMatch(minute -> minute >= 0 && minute < 30);
        assertThat(byMinute.values()).allMatch(hosts -> hosts <= 15);
    }
}
