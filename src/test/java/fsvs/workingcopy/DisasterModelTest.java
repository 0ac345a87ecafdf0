package fsvs.workingcopy;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs {@link DisasterModel} in a process with mounts of its own. {@code scripts/faults model} runs more of it. */
class DisasterModelTest {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void noOnlyCopyIsDestroyedNoCommitUndoneAndNoSecretSent() {
        int steps = Integer.getInteger("model.steps", 400);
        box.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        String summary = box.sh("unshare -m " + System.getProperty("java.home")
                + "/bin/java --enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow"
                + " -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Djava.io.tmpdir=$TMPDIR " + DisasterModel.class.getName()
                + " " + Integer.getInteger("model.first", 1) + " " + steps);
        System.out.print(summary);
        assertThat(summary)
                .startsWith(steps + " steps")
                .contains("automatic revision=", "saved text=", "text in the repository=", "secret=");
    }
}
