package fsvs.cli;

import fsvs.internal.command.Invocation;
import fsvs.tree.OsText;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.ValueLayout;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Runs the command lines of other processes, one at a time, each in its caller's directory and environment. That spares
 * tests of the command line a runtime's start for each command. {@code testing.ResidentClient} is the other end.
 */
public final class Resident {
    private static final int READ = 0;
    private static final int CREATE = 01101;

    private Resident() {}

    /** Reads process ids from the FIFO {@code requests} in the folder that is the only argument. */
    public static void main(String[] arguments) throws Throwable {
        ProcessHandle.current()
                .parent()
                .orElseThrow()
                .onExit()
                .thenRun(() -> Runtime.getRuntime().halt(0));
        // Open for writing too, so that it does not end between two callers.
        try (RandomAccessFile requests = new RandomAccessFile(arguments[0] + "/requests", "rw")) {
            while (true) {
                String caller = requests.readLine();
                String files = arguments[0] + "/" + caller;
                Files.writeString(Path.of(files + ".status"), serve("/proc/" + caller, files) + "\n");
            }
        }
    }

    private static int serve(String caller, String files) throws Throwable {
        try (Arena arena = Arena.ofConfined()) {
            call("chdir", arena.allocateFrom(caller + "/cwd").address(), 0, 0);
            List<String> streams = List.of(".in", ".out", ".err");
            for (int stream = 0; stream < streams.size(); stream++) {
                int opened = call(
                        "open",
                        arena.allocateFrom(files + streams.get(stream)).address(),
                        stream == 0 ? READ : CREATE,
                        0600);
                call("dup2", opened, stream, 0);
                call("close", opened, 0, 0);
            }
        }
        Map<String, String> environment = new HashMap<>();
        strings(caller + "/environ")
                .forEach(variable -> environment.put(variable.split("=", 2)[0], variable.split("=", 2)[1]));
        List<String> words = strings(files + ".words");
        return run(words.subList(1, words.size()), environment);
    }

    /** Runs a command line in this process, on its standard streams, and returns the exit status. */
    public static int run(List<String> words, Map<String, String> environment)
            throws InterruptedException, ExecutionException {
        FutureTask<Integer> command = new FutureTask<>(() -> Main.run(words, environment, new AtomicBoolean()));
        new Thread(null, command, "fsvs", Invocation.STACK_BYTES).start();
        return command.get();
    }

    private static List<String> strings(String file) throws IOException {
        String text = OsText.decode(Files.readAllBytes(Path.of(file)));
        return List.of(text.substring(0, text.length() - 1).split("\0", -1));
    }

    @SuppressWarnings("restricted")
    private static int call(String function, long a, long b, long c) throws Throwable {
        Linker linker = Linker.nativeLinker();
        int result = (int) linker.downcallHandle(
                        linker.defaultLookup().findOrThrow(function),
                        FunctionDescriptor.of(
                                ValueLayout.JAVA_INT,
                                ValueLayout.JAVA_LONG,
                                ValueLayout.JAVA_LONG,
                                ValueLayout.JAVA_LONG))
                .invokeExact(a, b, c);
        if (result < 0) {
            throw new IOException(function + " failed");
        }
        return result;
    }
}
