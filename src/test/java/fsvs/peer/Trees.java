package fsvs.peer;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.Options;
import fsvs.internal.sync.peer.store.PeerFolder;
import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.Monitor;
import fsvs.workingcopy.Context;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Peers in a temporary folder, each in a directory of its name, driven in this process. */
final class Trees implements AfterEachCallback, AutoCloseable {
    private final Path root;
    private final Options options;
    private int packages;
    Monitor monitor = Monitor.SILENT;
    MassDeletionPolicy mass = MassDeletionPolicy.REFUSED;
    Sync.Link link = Sync.Link.USUAL;

    /** The peers that a sync reaches through {@link #link}. */
    final Set<String> far = new HashSet<>();

    Trees() {
        // In memory, the thousands of syncs to disk cost nothing.
        Path memory = Path.of("/dev/shm");
        root = io(() -> Files.isWritable(memory)
                ? Files.createTempDirectory(memory, "fsvs-test-")
                : Files.createTempDirectory("fsvs-test-"));
        options = Options.of(
                Map.of("FSVS_CONF", at("conf"), "FSVS_WAA", at("spool"), "FSVS_REPOS", at("repos")), List.of());
    }

    /** Something that may fail with an {@link IOException}. */
    interface Io<T> {
        T run() throws IOException;
    }

    static <T> T io(Io<T> action) {
        try {
            return action.run();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Context context() {
        return Context.of(options, any -> monitor, null);
    }

    Path path(String relative) {
        return root.resolve(relative);
    }

    String at(String relative) {
        return path(relative).toString();
    }

    void init(String... names) {
        for (String name : names) {
            Init.create(context(), at(name), name);
        }
    }

    void write(String file, String text) {
        io(() -> Files.createDirectories(path(file).getParent()));
        io(() -> Files.writeString(path(file), text));
    }

    void remove(String path) {
        if (Files.exists(path(path), LinkOption.NOFOLLOW_LINKS)) {
            HostFiles.removeTree(at(path));
        }
    }

    void sh(String script) {
        assertThat(Program.waitFor(Program.start(new ProcessBuilder("sh", "-ec", script).directory(root.toFile()))))
                .as(script)
                .isZero();
    }

    /** Each file with its text, and each directory with a slash. */
    Map<String, String> tree(String name) {
        Map<String, String> entries = new TreeMap<>();
        try (Stream<Path> all = io(() -> Files.walk(path(name)))) {
            all.skip(1).forEach(path -> {
                String relative = path(name).relativize(path).toString();
                if (!relative.startsWith(PeerFolder.NAME)) {
                    entries.put(relative, Files.isDirectory(path) ? "/" : io(() -> Files.readString(path)));
                }
            });
        }
        return entries;
    }

    Outcome sync(String left, String right) {
        return sync(left, right, null);
    }

    Outcome sync(String left, String right, Sync.Side preferred, String... paths) {
        return Sync.run(
                context(),
                new Sync.Request(operand(left), operand(right), List.of(paths), null, preferred, false),
                link,
                mass);
    }

    private String operand(String name) {
        return (far.contains(name) ? "127.0.0.1:" : "") + at(name);
    }

    /** Runs a script that must succeed, and returns its output as one line. */
    String out(String script) {
        sh("{ " + script + "\n} > .out");
        return io(() -> Files.readString(path(".out"))).strip().replace('\n', ' ');
    }

    /** Returns the package's file. */
    String pack(String from, Pack.Load load, String... receivers) {
        String file = at("package-" + ++packages);
        Pack.toFile(context(), at(from), List.of(receivers), load, file);
        return file;
    }

    String pack(String from, String... receivers) {
        return pack(from, Pack.Load.NEWS, receivers);
    }

    Outcome unpack(String name, String file) {
        return unpack(name, file, Terms.Preference.NEITHER, true);
    }

    Outcome unpack(String name, String file, Terms.Preference preference, boolean deleting) {
        Unpack.Request request =
                new Unpack.Request(at(name), file, List.of(), preference, deleting, false, Unpack.DEFAULT_LIMIT, false);
        return Unpack.run(context(), request, mass).outcome();
    }

    Prune prune(String name, String... forgotten) {
        return Prune.run(context(), List.of(at(name)), List.of(forgotten)).getFirst();
    }

    /** The reason for each path that was left alone. */
    static Map<String, String> left(Outcome outcome) {
        return outcome.left().stream()
                .collect(Collectors.toMap(one -> one.path().toString(), Outcome.Left::reason));
    }

    @Override
    public void afterEach(ExtensionContext context) {
        close();
    }

    @Override
    public void close() {
        HostFiles.removeTree(root.toString());
    }
}
