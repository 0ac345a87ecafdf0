package fsvs.internal.engine.validation;

import fsvs.internal.copy.state.CopyState;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.scan.Change;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Lock;
import fsvs.spool.SealedFile;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * For each path that the watcher has committed, the version from before. No person has vouched for such a commit, so
 * {@code validate} and {@code try} count it as uncommitted. The file has a lock of its own, since a trial is confirmed
 * without the copy's.
 */
public final class UnconfirmedCommits {
    private static final String FILE = "unconfirmed";

    private static final SealedFile FORMAT = new SealedFile(FILE, 1, "Remove it.");

    private final CopyLocation place;
    private final String file;

    /**
     * @param before empty for a path that did not exist
     * @param kept what a confirmed trial has left in the tree uncommitted, and empty for a deletion. When the watcher comes
     *     to commit it, it is confirmed already.
     */
    private record Stored(Map<TreePath, Optional<FormerVersion>> before, Map<TreePath, Optional<Entry>> kept) {}

    public UnconfirmedCommits(CopyLocation place) {
        this.place = place;
        this.file = place.spool().file(FILE);
    }

    Map<TreePath, Optional<FormerVersion>> formerVersions() {
        return read().before();
    }

    public boolean holds(TreePath path) {
        return formerVersions().containsKey(path);
    }

    /** Remembers the bases of changes that are about to be committed, unless an earlier version is remembered. */
    public void add(CopyState copy, List<Change> changes) {
        // The first commit has found the tree, and has not made it.
        if (!copy.ledger().isVersioned(0)) {
            return;
        }
        change(stored -> {
            for (Change change : changes) {
                Optional<Entry> kept = stored.kept().remove(change.path());
                if (!change.isOnlyAParent()
                        && (kept == null
                                || UncommittedChanges.differ(change.found(), kept.orElse(null), copy.fidelity()))) {
                    for (Tracked record : UncommittedChanges.affectedBy(copy, change)) {
                        stored.before().putIfAbsent(record.path(), Optional.ofNullable(FormerVersion.of(copy, record)));
                    }
                }
            }
        });
    }

    /** Takes the paths that pass a test as settled. */
    public void forget(Predicate<TreePath> settled) {
        if (HostFiles.exists(file)) {
            change(stored -> {
                stored.before().keySet().removeIf(settled);
                stored.kept().keySet().removeIf(settled);
            });
        }
    }

    /** A trial of these entries has been confirmed without a commit. */
    public void keep(Map<TreePath, Optional<Entry>> entries) {
        change(stored -> {
            stored.before().keySet().removeAll(entries.keySet());
            stored.kept().putAll(entries);
        });
    }

    /** As {@link #forget}, for a commit by hand or an install, which also accepts the secrets that are left out as they are now. */
    public void vouchFor(Predicate<TreePath> settled, CopyState copy) {
        forget(settled);
        if (copy.secrecy().policy().guards()) {
            HostFiles.replace(place.spool().file("accepted"), 0600, false, empty -> {});
        }
    }

    /** When the secrets were last accepted. For a spool of an earlier release, when a secret was last found. */
    Instant secretsAccepted() {
        return Stream.of("accepted", "withheld")
                .flatMap(name -> Stream.ofNullable(HostFiles.stat(place.spool().file(name))))
                .map(Stat::mtime)
                .findFirst()
                .orElse(Instant.MIN);
    }

    private Stored read() {
        Stored stored = new Stored(new TreeMap<>(), new TreeMap<>());
        FORMAT.read(file, in -> {
            in.list(one -> Map.entry(one.path(), Optional.ofNullable(one.optional(FormerVersion::decode))))
                    .forEach(one -> stored.before().put(one.getKey(), one.getValue()));
            in.list(one -> Map.entry(one.path(), Optional.ofNullable(one.optional(Decoder::entry))))
                    .forEach(one -> stored.kept().put(one.getKey(), one.getValue()));
            return stored;
        });
        return stored;
    }

    /** Damage must not stop a commit, so a damaged file is begun afresh. */
    private void change(Consumer<Stored> change) {
        try (Lock _ = Lock.take(file + ".lock", "commit", Duration.ofMinutes(1), Monitor.SILENT)) {
            Stored stored;
            try {
                stored = read();
            } catch (Failure damaged) {
                place.monitor()
                        .note("WARNING: \"" + file
                                + "\" was damaged. What the watcher has committed so far now counts as confirmed.");
                stored = new Stored(new TreeMap<>(), new TreeMap<>());
            }
            change.accept(stored);
            if (stored.before().isEmpty() && stored.kept().isEmpty()) {
                HostFiles.remove(file);
                return;
            }
            FORMAT.write(
                    file,
                    new Encoder()
                            .list(
                                    stored.before().entrySet(),
                                    (out, one) -> out.path(one.getKey())
                                            .optional(one.getValue().orElse(null), (to, version) -> version.encode(to)))
                            .list(
                                    stored.kept().entrySet(),
                                    (out, one) -> out.path(one.getKey())
                                            .optional(one.getValue().orElse(null), Encoder::entry)));
        }
    }
}
