package fsvs.workingcopy;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs a slice of each model in a process with mounts of its own. {@code scripts/faults model} runs more of them. */
class DisasterModelIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** Runs a model's main method. Its trees lie on a tmpfs, where the syncs cost nothing. */
    private String inOwnMounts(Class<?> model, String arguments) {
        String release = System.getProperty("model.classes", "");
        box.environment()
                .put("CLASSPATH", (release.isEmpty() ? "" : release + ":") + System.getProperty("java.class.path"));
        String java = System.getProperty("java.home")
                + "/bin/java --enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow"
                + " -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir=$TMPDIR ";
        return box.withMounts("mount -t tmpfs -o mode=755 none $TMPDIR\n" + java + model.getName() + " " + arguments)
                .ok()
                .out();
    }

    @Test
    void noOnlyCopyIsDestroyedNoCommitUndoneAndNoSecretSent() {
        int steps = Integer.getInteger("model.steps", 400);
        String summary = inOwnMounts(DisasterModel.class, Integer.getInteger("model.first", 1) + " " + steps);
        System.out.print(summary);
        assertThat(summary)
                .startsWith(steps + " steps")
                .contains("automatic revision=", "saved text=", "text in the repository=", "secret=");
    }

    @Test
    void whatWasKeptOutStaysOutNoLaterRevisionIsFoldedAndOwnersKeepTheirNames() {
        int seeds = Integer.getInteger("model.seeds", 4);
        String range = Integer.getInteger("model.first", 1) + " " + seeds;
        String report =
                inOwnMounts(PrivateHistoryModel.class, range + " said report < /dev/null >> said 2>&1; cat report");
        System.out.print(report);
        assertThat(report)
                .startsWith("0 of " + seeds + " seeds")
                .contains("purge=", "fold=", "import of git=", "mirror=", "wrong clock=", "renumbering=", "mount=");
    }
}
