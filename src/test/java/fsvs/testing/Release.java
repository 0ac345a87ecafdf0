package fsvs.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Assumptions;

/** The releases whose commands, classes and stored files have to keep working. */
public enum Release {
    FIRST("0.1.0"),
    SECOND("0.2.0");

    private final String version;

    Release(String version) {
        this.version = version;
    }

    /** Its image, which the first call builds from git's history. */
    public Path image() {
        Assumptions.assumeTrue(Files.exists(Sandbox.PROJECT.resolve(".git")), "needs the project's history");
        try {
            // Not in a sandbox, since Maven and git need the user's own environment.
            Process build = new ProcessBuilder(Sandbox.PROJECT + "/scripts/released", version)
                    .redirectErrorStream(true)
                    .start();
            String log = new String(build.getInputStream().readAllBytes(), UTF_8);
            assertThat(build.waitFor()).as(log).isZero();
            return Path.of(log.lines().toList().getLast(), "target/fsvs");
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    public String executable() {
        return image().resolve("bin/fsvs").toString();
    }
}
