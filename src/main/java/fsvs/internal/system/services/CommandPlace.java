package fsvs.internal.system.services;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.posix.SystemFailure;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Where and how the commands of validators run.
 *
 * @param root the tree, which is their working directory
 * @param softroot the root of the tree's system, if that is not the running one; else empty
 * @param variables what they get beside the inherited ones, {@code PATH} among them
 */
public record CommandPlace(String root, String softroot, Map<String, String> variables, Duration deadline) {
    /** Cron and some logins leave these out, and most of the programs lie in them. */
    private static final String SYSTEM_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

    private static final int OUTPUT_LIMIT = 1 << 20;

    /** A place whose {@code PATH} is the user's, followed by the system's directories. */
    public static CommandPlace of(String root, Options options, String softroot, Map<String, String> variables) {
        Map<String, String> all = new TreeMap<>(variables);
        String path = options.environment().getOrDefault("PATH", "");
        all.put("PATH", path.isEmpty() ? SYSTEM_PATH : path + ":" + SYSTEM_PATH);
        boolean inside = !softroot.isEmpty() && HostPaths.within(softroot, root) != null;
        return new CommandPlace(
                root,
                inside ? softroot : "",
                all,
                Duration.ofSeconds(Math.max(1, options.number(Option.VALIDATE_TIMEOUT))));
    }

    /** The tree's path once its system runs. */
    public String bootedRoot() {
        return softroot.equals(root) ? "/" : root.substring(softroot.length());
    }

    /** Whether the tree belongs to a whole system that is not running, whose own programs must judge it. */
    public boolean needsChroot() {
        return !softroot.isEmpty() && isThere(softroot + "/bin/sh");
    }

    boolean hasProgram(String name) {
        return name.contains("/")
                ? isThere(name.startsWith("/") ? softroot + name : HostPaths.join(root, name))
                : Stream.of(variables.getOrDefault("PATH", SYSTEM_PATH).split(":", -1))
                        .anyMatch(folder -> folder.startsWith("/") && isThere(softroot + folder + "/" + name));
    }

    /** Below a softroot, an absolute link leads nowhere until the system runs. */
    private boolean isThere(String file) {
        try {
            return HostFiles.exists(file) || (!softroot.isEmpty() && HostPaths.readLink(file) != null);
        } catch (SystemFailure closedToThisUser) {
            return false;
        }
    }

    /** A runner for a program in the root and under the deadline, with all that it says as its output. */
    public ProgramRunner runner(Program program) {
        return ProgramRunner.of(program.in(root, variables))
                .errors(ProgramRunner.Errors.WITH_OUTPUT)
                .captureAtMost(OUTPUT_LIMIT)
                .deadline(deadline);
    }

    /** Runs a shell command on the running system. */
    public ProgramResult run(String command) {
        return runner(Program.shell(command)).run();
    }

    /** A command's own words, and how it ended if those do not tell that it has failed. */
    public String wordsOf(ProgramResult result) {
        String words = result.text().replace("\r\n", "\n").stripTrailing();
        if (result.timedOut()) {
            return (words + "\nIt was ended after " + deadline.toSeconds() + " s (option validate_timeout).")
                    .stripLeading();
        }
        return words.isEmpty() && !result.succeeded()
                ? "It ended with exit status " + result.status() + " and said nothing."
                : words;
    }
}
