package fsvs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.config.Options;
import fsvs.config.TextFile;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.feature.watch.WatchCommitter;
import fsvs.internal.feature.watch.Watcher;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Background;
import fsvs.tree.Monitor;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.WorkingCopy;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs command lines, one for each line of standard input with tabs between the words, in one process. The build uses
 * it to record which classes the commands need, for the image's start-up cache. A line that starts with {@code sh}
 * runs a script; one that starts with {@code server} exports from a server that answers with the other words; one that
 * starts with {@code watcher} leaves a watcher running on a tree.
 */
public final class Training {
    private Training() {}

    public static void main(String[] unused) {
        for (TextFile.Line line : TextFile.lines("standard input", HostFiles.readAll(OpenFile.standardInput()))) {
            String[] words = line.text().split("\t", -1);
            AtomicInteger status = new AtomicInteger();
            if (words[0].equals("sh")) {
                status.set(ProgramRunner.shell(words[1]).run().status());
            } else if (words[0].equals("server")) {
                exportFromServerSaying(List.of(words).subList(1, words.length));
            } else if (words[0].equals("watcher")) {
                startWatcher(words[1]);
            } else {
                HeapTrimmer.runBeside(Main.start(words, status::set));
            }
            if (status.get() == ExitStatus.ERROR) {
                throw line.failure("the command failed");
            }
        }
    }

    /** If the kernel refuses, commands that ask a watcher will only start more slowly. */
    private static void startWatcher(String tree) {
        Context context = Context.of(Options.of(Host.environment(), List.of()), inForce -> Monitor.SILENT, null);
        try (WorkingCopy copy = WorkingCopy.holding(context, List.of(tree))) {
            Watcher watcher = new Watcher(() -> context, copy.open().place(), WatchCommitter.NEVER);
            Background.start(() -> {
                        watcher.run(() -> {});
                        return true;
                    })
                    .endsWithin(Duration.ofSeconds(1));
        }
    }

    /** The export fails, but only once it has connected and logged in. The build cannot count on a real server. */
    private static void exportFromServerSaying(List<String> answers) {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.ofLiteral("127.0.0.1"))) {
            Background.start(() -> {
                try (Socket client = server.accept()) {
                    client.setSoTimeout(10_000);
                    for (String answer : answers) {
                        client.getOutputStream().write((answer + " ").getBytes(UTF_8));
                        if (client.getInputStream().read(new byte[4096]) < 0) {
                            return false;
                        }
                    }
                    return true;
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
            Main.await(
                    Main.start(new String[] {"export", "svn://127.0.0.1:" + server.getLocalPort()}, status -> {}), 0);
        } catch (IOException e) {
            System.err.println("No loopback, so commands that use a server will start more slowly: " + e.getMessage());
        }
    }
}
