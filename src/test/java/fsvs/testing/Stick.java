package fsvs.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.content.Streams;
import fsvs.posix.Program;
import java.io.BufferedReader;
import java.io.PrintStream;
import java.nio.file.Path;

/**
 * A fresh exFAT file system on a loop device, mounted on a directory of a test. The shell that mounted it takes it away
 * again when its input ends, so also if the tests are killed.
 */
public final class Stick implements AutoCloseable {
    private static final String SCRIPT = """
            image=$(mktemp); truncate -s 32M "$image"; mkfs.exfat "$image" >/dev/null
            device=$(losetup -f --show "$image"); rm "$image"; trap 'losetup -d "$device"' EXIT
            mkdir -p "$0"; trap 'umount -l "$0"; losetup -d "$device"' EXIT
            options=rw
            while mount.exfat-fuse -o "$options" "$device" "$0" >/dev/null && echo mounted && read -r options; do
                umount "$0"
            done
            """;

    private final Process keeper;
    private final BufferedReader answers;

    public Stick(Path directory) {
        ProcessBuilder builder =
                new ProcessBuilder("/bin/sh", "-ec", SCRIPT, directory.toString()).redirectErrorStream(true);
        builder.environment().put("PATH", "/usr/sbin:/usr/bin:/sbin:/bin");
        keeper = Program.start(builder);
        answers = keeper.inputReader(UTF_8);
        awaitMount();
    }

    private void awaitMount() {
        assertThat(answers.lines().anyMatch("mounted"::equals))
                .as("exFAT is mounted")
                .isTrue();
    }

    /** Mounts it anew with other options, as another machine would. */
    public void replug(String options) {
        new PrintStream(keeper.getOutputStream(), true, UTF_8).println(options);
        awaitMount();
    }

    @Override
    public void close() {
        Streams.close(keeper.getOutputStream());
        Program.waitFor(keeper);
    }
}
