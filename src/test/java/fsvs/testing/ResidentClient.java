package fsvs.testing;

import fsvs.cli.Resident;
import java.nio.file.Path;

/**
 * Makes {@code fsvs} in a sandbox a script that hands its command line to one {@link Resident} process, which all tests
 * of this runtime share. Output is never a terminal or a pipe, only {@code load} and {@code --find} get input, and
 * limits, TZ and the variables of outside programs are the resident's. For those, {@code $EXECUTABLE} is the real one.
 * The script starts that by itself under strace, for another user, and among other mounts.
 */
public final class ResidentClient {
    private static final String SCRIPT = """
        #!/bin/bash
        folder='%s'; files=$folder/$$
        [[ $(< /proc/$$/status) == *TracerPid:?0* && $EUID == 0 && /proc/$$/ns/mnt -ef /proc/%d/ns/mnt ]] || exec %s "$@"
        printf '%%s\\0' fsvs "$@" > $files.words
        case " $* " in *" load "* | *" --find "*) cat ;; esac > $files.in
        mkfifo $files.status; exec 3<> $files.status 4<> $folder/requests; echo $$ >&4
        read -r -t 300 status <&3 || { echo "no answer from the resident" >&2; exit 99; }
        [ ! -s $files.out ] || cat $files.out
        [ ! -s $files.err ] || cat $files.err >&2
        rm $files.*; exit $status
        """;

    private static final Path CLIENT = start();

    private ResidentClient() {}

    private static Path start() {
        Sandbox home = new Sandbox();
        Runtime.getRuntime().addShutdownHook(new Thread(home::close));
        home.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        home.environment()
                .put(
                        "SCRIPT",
                        SCRIPT.formatted(home.path(""), ProcessHandle.current().pid(), Sandbox.EXECUTABLE));
        home.sh("mkfifo requests; printf %s \"$SCRIPT\" > client; chmod +x client");
        home.start("exec " + System.getProperty("java.home")
                + "/bin/java --enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow"
                + " -XX:TieredStopAtLevel=1 -XX:+UseSerialGC " + Resident.class.getName() + " $BOX");
        return home.path("client");
    }

    /** A new sandbox whose {@code fsvs} is the resident. */
    public static Sandbox sandbox() {
        Sandbox box = new Sandbox();
        box.environment().put("EXECUTABLE", Sandbox.EXECUTABLE.toString());
        box.sh("ln -sf " + CLIENT + " .bin/fsvs");
        return box;
    }
}
