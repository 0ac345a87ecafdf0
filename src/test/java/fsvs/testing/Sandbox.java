package fsvs.testing;

import fsvs.posix.Program;
import fsvs.tree.OsText;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * A temporary folder with its own conf area, spool and home, in which tests run shell scripts. There {@code fsvs} is
 * the built executable, {@code cfsvs} is FSVS in C, and {@code $BOX} is the folder. Register it as an extension.
 */
public final class Sandbox implements AfterEachCallback, AutoCloseable {
    public static final Path PROJECT = Path.of("").toAbsolutePath();
    public static final Path EXECUTABLE = PROJECT.resolve("target/fsvs/bin/fsvs");

    private static final int TIMEOUT_SECONDS = Integer.getInteger("script.seconds", 600);

    private final Path root;
    private final Map<String, String> environment = new HashMap<>();
    private final List<Process> background = new ArrayList<>();

    public Sandbox() {
        try {
            root = Files.createTempDirectory("fsvs-test-").toRealPath();
            Files.setAttribute(root, "unix:mode", 0755);
            for (String folder : List.of(".bin", ".tmp", ".home", "conf", "spool")) {
                Files.createDirectory(root.resolve(folder));
            }
            Files.createSymbolicLink(root.resolve(".bin/fsvs"), EXECUTABLE);
            Files.createSymbolicLink(root.resolve(".bin/cfsvs"), Path.of("/usr/bin/fsvs"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        environment.putAll(Map.of(
                "BOX",
                root.toString(),
                "PROJECT",
                PROJECT.toString(),
                "PATH",
                root + "/.bin:/usr/sbin:/usr/bin:/sbin:/bin",
                "HOME",
                root + "/.home",
                "TMPDIR",
                root + "/.tmp",
                "LC_ALL",
                "C.UTF-8",
                "TZ",
                "UTC",
                "FSVS_CONF",
                root + "/conf",
                "FSVS_WAA",
                root + "/spool",
                "FSVS_REPOS",
                root + "/repos"));
        // The trees are so small that compiling would take two fifths of a command's processor time, and never pay.
        environment.put("FSVS_JAVA_OPTIONS", "-XX:CompileThresholdScaling=20");
    }

    public Path path(String relative) {
        return root.resolve(relative);
    }

    /** The variables of every script; tests may change them. */
    public Map<String, String> environment() {
        return environment;
    }

    /** Runs a bash script in the folder. It stops at the first command that fails. */
    public Result run(String script) {
        try {
            Path out = Files.createTempFile(root.resolve(".home"), "out", "");
            Path err = Files.createTempFile(root.resolve(".home"), "err", "");
            Process process = builder(script)
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
            process.getOutputStream().close();
            if (!process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
                stop(process);
                throw new AssertionError("no end after " + TIMEOUT_SECONDS + " s: " + script);
            }
            return new Result(
                    script,
                    process.exitValue(),
                    OsText.decode(Files.readAllBytes(out)),
                    OsText.decode(Files.readAllBytes(err)));
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(script, e);
        }
    }

    /** Runs a script in a private mount namespace. */
    public Result withMounts(String script) {
        return run("unshare -m bash -e <<'END'\n" + script + "\nEND");
    }

    /** Runs a script that must succeed, and returns its output. */
    public String sh(String script) {
        return run(script).ok().out();
    }

    /** Starts a script that runs until it ends or the sandbox is closed. */
    public Process start(String script) {
        try {
            background.add(builder(script)
                    .redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.appendTo(
                            path("background.log").toFile()))
                    .start());
            return background.getLast();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private ProcessBuilder builder(String script) {
        ProcessBuilder builder =
                new ProcessBuilder("/bin/bash", "-ec", "umask 022\n" + script).directory(root.toFile());
        builder.environment().clear();
        builder.environment().putAll(environment);
        return builder;
    }

    /** Creates a native repository with the directory {@code trunk} as revision 1; its URL is returned and set as {@code $URL}. */
    public String repository() {
        environment.put("URL", "file://" + root + "/repo/trunk");
        sh("svnadmin create repo && svn -q mkdir -m init $URL");
        return environment.get("URL");
    }

    /** What rsync finds to differ between two trees: content, owner, mode, nanoseconds, links, ACLs and xattrs. */
    public String differences(String expected, String actual) {
        return sh("rsync -naHAXci --numeric-ids --delete --modify-window=-1 '" + expected + "/' '" + actual + "/'");
    }

    /** Waits, for up to a minute, until a script succeeds. */
    public void await(String condition) {
        sh("for i in $(seq 1200); do if { " + condition
                + "; } 2>/dev/null; then exit 0; fi; sleep 0.05; done; cat background.log >&2; exit 1");
    }

    private static void stop(Process process) {
        List<ProcessHandle> all = new ArrayList<>(process.descendants().toList());
        all.addFirst(process.toHandle());
        all.forEach(ProcessHandle::destroyForcibly);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        close();
    }

    @Override
    public void close() {
        background.forEach(Sandbox::stop);
        String remove = "rm -rf \"$0\" 2>/dev/null || { chattr -R -ia \"$0\" 2>/dev/null; rm -rf \"$0\"; }";
        Program.waitFor(Program.start(new ProcessBuilder("/bin/sh", "-c", remove, root.toString())));
    }
}
