package fsvs.internal.system.trial;

import fsvs.posix.Program;
import fsvs.tree.OsText;
import java.time.Duration;
import java.util.List;

/** Writes to the system log through {@code logger}, which knows the log's socket and format. */
final class SystemLog {
    private SystemLog() {}

    /** Each line becomes one entry. A missing logger must not stop a trial or its rollback, so a failure is passed over. */
    static void write(Trial trial, String priority, String text) {
        trial.setting()
                .place()
                .runner(Program.of(List.of("logger", "-t", "fsvs", "-p", "daemon." + priority)))
                .input(OsText.encode(OsText.printable(text.strip().replace("\n\n", "\n"), "\n") + "\n"))
                .deadline(Duration.ofSeconds(5))
                .run();
    }
}
