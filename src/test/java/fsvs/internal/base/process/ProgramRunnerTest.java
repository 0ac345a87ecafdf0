package fsvs.internal.base.process;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ProgramRunnerTest {
    @Test
    void capturesEachStreamAndTheStatus() {
        ProgramResult result = ProgramRunner.shell("echo \"$1\"; echo bad >&2; exit 3", "a 'b' $c")
                .errors(ProgramRunner.Errors.CAPTURED)
                .run();
        assertThat(result).isEqualTo(new ProgramResult(3, false, Bytes.of("a 'b' $c\n"), Bytes.of("bad\n")));
    }

    @Test
    void passesMoreThanAPipeHoldsInBothDirections() {
        byte[] text = new byte[5_000_000];
        new Random(1).nextBytes(text);
        assertThat(ProgramRunner.of("cat").input(text).run().output()).isEqualTo(Bytes.of(text));
        assertThat(ProgramRunner.of("true").input(text).run().succeeded()).isTrue();
    }

    @Test
    void aBackgroundJobNeitherHoldsItUpNorIsKilled() {
        ProgramResult result = ProgramRunner.shell("sleep 600 & echo $!")
                .deadline(Duration.ofMinutes(5))
                .run();
        ProcessHandle job =
                ProcessHandle.of(Long.parseLong(result.text().strip())).orElseThrow();
        assertThat(job.destroyForcibly()).isTrue();
        assertThat(result.succeeded()).isTrue();
    }

    @Test
    void theDeadlineEndsChildrenAndOrphans() throws Exception {
        ProgramResult result = ProgramRunner.shell("(setsid sleep 600 & echo $!); env -i sleep 600 & echo $!; wait")
                .deadline(Duration.ofSeconds(2))
                .run();
        assertThat(result.timedOut()).isTrue();
        assertThat(result.text().lines()).hasSize(2);
        for (String pid : result.text().lines().toList()) {
            for (int tries = 0; tries < 500 && isRunning(pid); tries++) {
                Thread.sleep(20);
            }
            assertThat(isRunning(pid)).isFalse();
        }
    }

    /** A zombie has no program any more. */
    private static boolean isRunning(String pid) {
        return Files.exists(Path.of("/proc", pid, "exe"));
    }

    @Test
    void endlessOutputMeetsTheLimitAndTheDeadline() {
        ProgramResult result = ProgramRunner.of("yes")
                .captureAtMost(4)
                .deadline(Duration.ofSeconds(1))
                .run();
        assertThat(result).isEqualTo(new ProgramResult(137, true, Bytes.of("y\ny\n"), Bytes.of("")));
    }

    @Test
    void aMissingProgramIsAResult() {
        ProgramResult result = ProgramRunner.of("no-such-program")
                .errors(ProgramRunner.Errors.WITH_OUTPUT)
                .run();
        assertThat(result.couldNotStart()).isTrue();
        assertThat(result.text()).contains("no-such-program");
    }
}
