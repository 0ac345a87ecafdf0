package fsvs.hook;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.spool.Spool;
import fsvs.testing.Sandbox;
import fsvs.tree.Background;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HookRecordTest {
    private static Spool spoolIn(Path folder) {
        return new Spool("/etc", path -> folder.toString());
    }

    @Test
    void versionOneOpens() {
        assertThat(HookRecord.all(spoolIn(Sandbox.PROJECT.resolve("spool-layout/samples/hooks-1"))))
                .map(record -> record.name() + " " + record.failed() + " " + record.failures() + " " + record.skipped()
                        + " " + record.ended().isAfter(record.succeeded()))
                .containsExactly("pre-install false 0 0 false", "post-install false 1 0 false", "daily true 1 1 true");
    }

    @Test
    void runsThatEndTogetherAreAllCountedAndADamagedRecordBeginsAnew(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("hooks"), "garbage");
        IntStream.range(0, 4)
                .mapToObj(n -> Background.start(() -> {
                    HookRecord.note(spoolIn(folder), AutoCommit.Occasion.DAILY, new HookRecord.End.Aborted());
                    return n;
                }))
                .toList()
                .forEach(Background::result);
        assertThat(HookRecord.all(spoolIn(folder)).getLast().failures()).isEqualTo(4);
    }
}
