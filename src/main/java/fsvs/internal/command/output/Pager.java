package fsvs.internal.command.output;

import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import fsvs.posix.SystemFailure;
import fsvs.tree.Failure;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The program that shows long output on a terminal. It starts when there is something to show. */
final class Pager {
    private final String command;
    private final Map<String, String> variables = new TreeMap<>();
    private @Nullable Process process;

    private Pager(String command, Map<String, String> environment) {
        this.command = command;
        // Show colours. Unless the user has chosen otherwise, also end if all fits the screen, and leave it there.
        variables.put("LESS", environment.containsKey("LESS") ? "-R " + environment.get("LESS") : "FRX");
        if (environment.containsKey("SUDO_USER")) {
            // Being allowed to read the log through sudo must not give a shell.
            variables.put("LESSSECURE", environment.getOrDefault("LESSSECURE", "1"));
        }
    }

    /** {@code PAGER}, or else less where that is installed and knows the terminal; null for none. */
    static @Nullable Pager of(Map<String, String> environment) {
        String command = environment.get("PAGER");
        if (command == null) {
            boolean installed = Stream.of(environment.getOrDefault("PATH", "").split(":", -1))
                    .anyMatch(folder -> folder.startsWith("/") && HostFiles.exists(folder + "/less"));
            command = installed && !Set.of("", "dumb").contains(environment.getOrDefault("TERM", "")) ? "less" : "";
        }
        return command.isBlank() || command.strip().equals("cat") ? null : new Pager(command, environment);
    }

    boolean hasStarted() {
        return process != null;
    }

    boolean hasEnded() {
        return process != null && !process.isAlive();
    }

    /** Fails as a closed pipe does once the user has left the pager. */
    void write(byte[] bytes) {
        if (bytes.length == 0) {
            return;
        }
        try {
            OutputStream input = started().getOutputStream();
            input.write(bytes);
            input.flush();
        } catch (IOException left) {
            throw SystemFailure.brokenPipe("the pager");
        }
    }

    private Process started() {
        if (process == null) {
            Process started = ProgramRunner.of(new Program(List.of("/bin/sh", "-c", command), variables, null))
                    .inheritOutput()
                    .start();
            process = started;
            // Ctrl-C reaches this process too, and the shell must not get the terminal back while the pager has it.
            Runtime.getRuntime().addShutdownHook(new Thread(() -> await(started)));
        }
        return process;
    }

    private static int await(Process process) {
        try {
            process.getOutputStream().close();
        } catch (IOException left) {
            return Program.waitFor(process);
        }
        return Program.waitFor(process);
    }

    /** Waits until the user has left it. */
    void close() {
        int status = process == null ? 0 : await(process);
        if (status == 126 || status == 127) {
            throw new Failure("The pager \"" + command + "\" cannot be run. Set PAGER to another, or to nothing.");
        }
    }
}
