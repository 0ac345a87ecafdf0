package fsvs.internal.feature.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.Options;
import fsvs.scan.Scope;
import fsvs.testing.Sandbox;
import fsvs.tree.Monitor;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.Update;
import fsvs.workingcopy.WorkingCopy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;

/** One machine of the soak, with its own conf area and spool. It knows what its tree should hold. */
final class SoakHost {
    /** A commit that reported success, and a file that it must have sent. */
    record Receipt(long revision, String path, String text) {}

    final String name;
    final List<Receipt> receipts = new ArrayList<>();

    /** What this host has made of each path that it touched; empty where it has removed the file. */
    final Map<String, Optional<String>> edits = new HashMap<>();

    private final Sandbox box;
    private final Random random;
    private final Map<String, String> unsent = new HashMap<>();
    private int serial;

    SoakHost(Sandbox box, String name) {
        this.box = box;
        this.name = name;
        this.random = new Random(UUID.nameUUIDFromBytes(name.getBytes(UTF_8)).getLeastSignificantBits());
    }

    Path tree() {
        return box.path("machines/" + name + "/etc");
    }

    Context context() {
        Map<String, String> environment = new HashMap<>(box.environment());
        environment.put("FSVS_CONF", tree().resolveSibling("conf").toString());
        environment.put("FSVS_WAA", tree().resolveSibling("spool").toString());
        // The timeout takes a thread for each HTTP request, and hosts that share a process would queue for those.
        return Context.of(
                Options.of(environment, List.of("mkdir_base=yes", "server_timeout=0")),
                inForce -> Monitor.SILENT,
                null);
    }

    <T> T with(Function<WorkingCopy, T> action) {
        try (WorkingCopy copy = new WorkingCopy(context(), tree().toString())) {
            return action.apply(copy);
        }
    }

    void put(String path, String text) throws IOException {
        Files.createDirectories(tree().resolve(path).getParent());
        Files.writeString(tree().resolve(path), text);
    }

    void write(String path) throws IOException {
        String text = name + "-" + ++serial;
        put(path, text);
        edits.put(path, Optional.of(text));
        unsent.put(path, text);
    }

    void remove(String path) throws IOException {
        Files.deleteIfExists(tree().resolve(path));
        edits.put(path, Optional.empty());
        unsent.remove(path);
    }

    /** Adds a file to a folder, and rewrites or removes one of those that are named. */
    void work(String folder, List<String> files) throws IOException {
        write(folder + "/" + name + "-" + serial);
        String path = files.get(random.nextInt(files.size()));
        if (random.nextInt(3) == 0) {
            remove(path);
        } else {
            write(path);
        }
    }

    void commit() {
        Commit.Result result = with(copy -> Commit.run(copy, new Commit.Request(Scope.EVERYTHING, name)));
        assertThat(result.conflicts()).as(name).isEmpty();
        assertThat(result.problems()).as(name).isEmpty();
        // No revision is a success too: an earlier try has arrived, or nothing has changed.
        long revision = result.committed() == null
                ? with(copy -> copy.ledger()
                        .header()
                        .revisionOf(Commit.destination(copy).number()))
                : result.committed().revision();
        unsent.forEach((path, text) -> receipts.add(new Receipt(revision, path, text)));
        unsent.clear();
    }

    void update() {
        assertThat(with(copy -> Update.run(copy, Update.Request.ALL)).conflicts())
                .as(name)
                .isEmpty();
    }

    Map<String, String> files() throws IOException {
        Map<String, String> files = new TreeMap<>();
        try (Stream<Path> all = Files.walk(tree())) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                files.put(tree().relativize(file).toString(), Files.readString(file));
            }
        }
        return files;
    }
}
