package fsvs.posix;

import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An outside program to run. Java cannot pass bytes that are not UTF-8, so the shell starts it, from a script in which
 * every word is quoted: no argument or variable is ever read as shell syntax.
 *
 * @param directory where it runs; null for the current directory
 */
public record Program(
        List<String> words,
        Map<String, String> variables,
        @Nullable String directory) {
    public static Program of(List<String> words) {
        return new Program(List.copyOf(words), Map.of(), null);
    }

    /** A command line that the administrator wrote for the shell. */
    public static Program shell(String command) {
        return of(List.of("/bin/sh", "-c", command));
    }

    public Program in(String workingDirectory, Map<String, String> exported) {
        return new Program(words, exported, workingDirectory);
    }

    /** A builder whose error output is ours. */
    public ProcessBuilder builder() {
        StringBuilder script = new StringBuilder(directory == null ? "" : "cd " + quote(directory) + " && ");
        variables.forEach((name, value) -> script.append("export " + name + "=" + quote(value) + " && "));
        script.append("exec");
        words.forEach(word -> script.append(' ').append(quote(word)));
        ProcessBuilder builder = new ProcessBuilder("/bin/sh", "-c", script.toString(), "fsvs");
        Host.restoreLocale(builder.environment());
        return builder.redirectError(ProcessBuilder.Redirect.INHERIT);
    }

    public static Process start(ProcessBuilder builder) {
        try {
            return builder.start();
        } catch (IOException e) {
            throw new Failure("Cannot start a program: " + e.getMessage(), e);
        }
    }

    /** Waits for a process and returns its exit status. */
    public static int waitFor(Process process) {
        try {
            return process.waitFor();
        } catch (InterruptedException e) {
            process.destroy();
            Thread.currentThread().interrupt();
            throw new Failure("Interrupted.", e);
        }
    }

    private static String quote(String word) {
        StringBuilder quoted = new StringBuilder("'");
        for (byte b : OsText.encode(word)) {
            if (b < 0) {
                quoted.append("'\"$(printf '\\")
                        .append(Integer.toOctalString(b & 0xff))
                        .append("')\"'");
            } else {
                quoted.append(b == '\'' ? "'\\''" : Character.toString(b));
            }
        }
        return quoted.append('\'').toString();
    }
}
