package fsvs.internal.feature.watch;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.TreePath;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class CommitScheduleTest {
    private static final long S = CommitSchedule.SECOND;
    private static final TreePath BUSY = TreePath.of("busy");
    private static final TreePath CALM = TreePath.of("calm");

    private final CommitSchedule schedule = new CommitSchedule();

    CommitScheduleTest() {
        schedule.setQuiet(5);
    }

    @Test
    void aRoundWaitsForQuietButNoLongerThanAMinute() {
        assertThat(schedule.due()).isEqualTo(CommitSchedule.NEVER);
        schedule.changed(CALM, 10 * S);
        assertThat(schedule.due()).isEqualTo(15 * S);
        for (int second = 11; second < 69; second++) {
            schedule.changed(TreePath.of("file" + second), second * S);
        }
        assertThat(schedule.due()).isEqualTo(70 * S);
        schedule.begin(70 * S);
        assertThat(schedule.due()).isEqualTo(CommitSchedule.NEVER);
        schedule.setQuiet(3600);
        schedule.changed(CALM, 100 * S);
        assertThat(schedule.due()).isEqualTo(160 * S);
    }

    @Test
    void aSaveThatBeginsDuringARoundWaitsForTheNext() {
        schedule.changed(CALM, S);
        schedule.begin(6 * S);
        schedule.changed(BUSY, 7 * S);
        assertThat(schedule.held()).containsExactly(BUSY);
        schedule.begin(schedule.due());
        assertThat(schedule.held()).isEmpty();
    }

    @Test
    void aRestlessPathIsToldOfOnceHoldsNothingUpAndIsTakenHourlyOrAtRest() {
        assertThat(LongStream.range(0, 300).filter(tenth -> schedule.changed(BUSY, tenth * S / 10)))
                .containsExactly(190L);
        schedule.begin(30 * S);
        schedule.changed(CALM, 31 * S);
        schedule.changed(BUSY, 35 * S);
        assertThat(schedule.due()).isEqualTo(36 * S);
        schedule.begin(36 * S);
        assertThat(schedule.held()).containsExactly(BUSY);

        schedule.changed(BUSY, 3600 * S);
        assertThat(schedule.due()).isEqualTo(3619 * S);
        schedule.begin(3619 * S);
        schedule.changed(BUSY, 3620 * S);
        assertThat(schedule.held()).isEmpty();

        assertThat(schedule.due()).isEqualTo(3740 * S);
        schedule.begin(3740 * S);
        assertThat(schedule.held()).isEmpty();
        schedule.changed(BUSY, 3750 * S);
        assertThat(schedule.due()).isEqualTo(3755 * S);
    }

    @Test
    void retriesSlowDownUntilOneSucceeds() {
        assertThat(IntStream.range(0, 8).mapToObj(n -> schedule.failed(0)))
                .containsExactly(5L, 10L, 20L, 40L, 80L, 160L, 300L, 300L);
        schedule.changed(CALM, S);
        assertThat(schedule.due()).isEqualTo(300 * S);
        schedule.succeeded();
        assertThat(schedule.failed(400 * S)).isEqualTo(5);
    }
}
