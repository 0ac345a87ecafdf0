package fsvs.internal.feature.history;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Lines;
import fsvs.content.Merge;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.engine.update.RestoreSteps;
import fsvs.internal.svn.history.PastEntry;
import fsvs.reconcile.Conflict;
import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.repository.Node;
import fsvs.scan.Delta;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.StatusLine;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides what becomes of each entry that a revision changed. It is the table of an update that runs backwards: the
 * revision is the base, and the one before it is the other side. Texts that both sides have changed are merged.
 */
final class UndoPlan {
    private static final String UNREAD =
            "its text is encrypted (see age_identity), or its update-pipe cannot be run here";

    private final CopyState copy;
    private final VersionTexts texts;
    private final LogResult revision;
    private final UnaryOperator<TreePath> presentName;
    private final Instant now = Instant.now();
    private final NavigableMap<TreePath, RemoteNode> targets = new TreeMap<>();
    private final NavigableSet<TreePath> removals = new TreeSet<>();
    private final SortedMap<TreePath, String> conflicts = new TreeMap<>();

    /** The texts of targets that the repository does not have. */
    private final Map<TreePath, Supplier<InputStream>> ownTexts = new HashMap<>();

    /** The lengths of the targets' texts. */
    private final Map<TreePath, LongSupplier> sizes = new HashMap<>();

    /** For the old name of each renamed file, its present one. */
    private final Map<TreePath, TreePath> renames = new HashMap<>();

    /** @param presentName tells where later revisions have moved a file that is gone; the path itself if nowhere */
    UndoPlan(CopyState copy, VersionTexts texts, LogResult revision, UnaryOperator<TreePath> presentName) {
        List<EntryChange> changes = revision.changes().get();
        this.revision = revision;
        this.presentName = presentName;
        this.copy = copy;
        this.texts = texts;
        changes.forEach(change -> decide(new Case(change, placeOf(change))));
        List.copyOf(targets.keySet()).forEach(this::dropIfBlocked);
        Set<TreePath> gone = changes.stream()
                .filter(change -> change.after() == null)
                .map(EntryChange::path)
                .collect(Collectors.toSet());
        for (EntryChange change : changes) {
            TreePath source = change.copiedFrom();
            if (source != null
                    && gone.contains(source)
                    && removals.contains(change.path())
                    && !isEmptied(change.path())) {
                keepWhole(change.path(), source);
            }
        }
    }

    NavigableMap<TreePath, RemoteNode> targets() {
        return targets;
    }

    SortedMap<TreePath, String> conflicts() {
        return conflicts;
    }

    /** A change, with the path at which its entry is to be looked for now. */
    private record Case(EntryChange change, TreePath path) {
        @Nullable
        PastEntry before() {
            return change.before();
        }

        @Nullable
        PastEntry after() {
            return change.after();
        }

        boolean isRename() {
            return change.isRename();
        }
    }

    private TreePath placeOf(EntryChange change) {
        PastEntry after = change.after();
        return after == null || after.isDirectory() || copy.disk().stat(after.path()) != null
                ? change.path()
                : presentName.apply(after.path());
    }

    private void decide(Case change) {
        TreePath path = change.path();
        PastEntry before = change.before();
        Found found = copy.disk().find(path);
        if (before != null && change.isRename() && !canMoveBack(before.path(), path, found)) {
            return;
        }
        if (copy.record(path).has(Mark.CONFLICT)) {
            conflicts.put(path, "it is in conflict already");
            return;
        }
        Tracked record = copy.record(path);
        if (record.isVersioned()
                && record.url() == revision.url().number()
                && record.revision() < revision.event().revision()) {
            conflicts.put(path, "this copy has not received that change; run \"fsvs update\" first");
            return;
        }
        Entry local = found == null ? null : copy.localEntry(copy.record(path), found);
        Entry base = change.after() == null ? null : change.after().entry().at(path);
        Entry wanted = before == null ? null : before.entry().at(path);
        if (base != null
                && wanted != null
                && base.kind() == wanted.kind()
                && Objects.equals(
                        change.change().latest().stored(),
                        requireNonNull(before).stored())) {
            // The text plays no part, so it needs no key.
            wanted = wanted.with(base.content());
            wanted = wanted.isDirectory()
                    ? wanted.with(wanted.metadata().withMtime(base.metadata().mtime()))
                    : wanted;
        } else {
            base = decoded(change.after(), path);
            wanted = decoded(before, path);
        }
        if (!conflicts.containsKey(path)) {
            settle(change, new Sides(base, local, wanted), found);
        }
    }

    /** The three versions that the table takes; null where there is none. */
    private record Sides(
            @Nullable Entry base,
            @Nullable Entry local,
            @Nullable Entry wanted) {}

    private boolean canMoveBack(TreePath old, TreePath path, @Nullable Found found) {
        boolean taken = copy.disk().stat(old) != null;
        if (found == null ? !taken : taken) {
            conflicts.put(
                    found == null ? path : old,
                    reasonOf(found == null ? Conflict.LOCALLY_REMOVED : Conflict.LOCALLY_CREATED));
        }
        return found != null && !taken;
    }

    /** The entry with the content that fetching it yields, which for a piped file the repository may not know. */
    private @Nullable Entry decoded(@Nullable PastEntry version, TreePath path) {
        if (version == null) {
            return null;
        }
        RemoteNode remote = VersionTexts.remoteOf(version);
        Content content = remote.isFiltered()
                ? copy.fetcher().fetched(remote)
                : remote.entry().content();
        if (content == null) {
            conflicts.put(path, UNREAD);
        }
        return content == null ? null : remote.entry().with(content).at(path);
    }

    private void settle(Case change, Sides sides, @Nullable Found found) {
        Entry local = sides.local();
        switch (Reconciler.decide(sides.base(), local, sides.wanted())) {
            case Decision.Agreed(Entry result)
            when result == null -> {
                if (local != null) {
                    removals.add(change.path());
                }
            }
            case Decision.Agreed(Entry result) -> {
                boolean isBack = sides.base() == null && local != null;
                boolean keepsText = local != null
                        && local.content().equals(requireNonNull(result).content());
                if (change.isRename() || !(isBack || Objects.equals(result, local))) {
                    OwnText kept = keepsText
                            ? new OwnText(
                                    requireNonNull(found)::input, found.stat().size())
                            : null;
                    addTarget(change, requireNonNull(result), kept);
                }
            }
            case Conflict conflict -> {
                if (conflict == Conflict.LOCALLY_MODIFIED
                        && Stream.of(sides.base(), local, sides.wanted())
                                .allMatch(entry -> entry != null && entry.kind() == Kind.FILE)) {
                    merge(change, sides, requireNonNull(found));
                } else {
                    conflicts.put(change.path(), reasonOf(conflict));
                }
            }
        }
    }

    private static String reasonOf(Conflict conflict) {
        return switch (conflict) {
            case LOCALLY_CREATED -> "another entry has taken its place";
            case LOCALLY_MODIFIED -> "it has been changed since";
            case LOCALLY_REMOVED -> "it has been removed or renamed since";
            case METADATA_LOCALLY_CHANGED -> "the same metadata has been changed since";
        };
    }

    private void merge(Case change, Sides sides, Found found) {
        Entry base = requireNonNull(sides.base());
        Entry local = requireNonNull(sides.local());
        if (!(Reconciler.decide(base, local.with(base.content()), sides.wanted())
                instanceof Decision.Agreed(Entry result))) {
            conflicts.put(change.path(), reasonOf(Conflict.METADATA_LOCALLY_CHANGED));
            return;
        }
        ByteArrayOutputStream live = new ByteArrayOutputStream();
        Streams.copy(found.input(), ByteSink.capped(live, Lines.SIZE_LIMIT));
        List<Merge.Version> versions = Stream.of(
                        live.toByteArray(), texts.bytes(change.after()), texts.bytes(change.before()))
                .flatMap(text -> Stream.ofNullable(text == null ? null : Lines.of(text)))
                .map(lines -> new Merge.Version("", lines))
                .toList();
        Merge merge = versions.size() < 3 ? null : Merge.of(versions.get(0), versions.get(1), versions.get(2));
        if (merge == null || !merge.clean()) {
            String reason = merge == null
                    ? "it has been changed since, and has no lines to merge"
                    : "the same lines have been changed since";
            conflicts.put(change.path(), reason);
            return;
        }
        Content content = new Content.File(Md5.of(merge.text().toArray()));
        Metadata metadata = requireNonNull(result).metadata();
        Metadata following = content.equals(local.content())
                ? metadata.following(local.metadata())
                : metadata.withMtime(now).with(Attribute.HOLES, null);
        Entry merged = new Entry(change.path(), content, following);
        if (change.isRename() || !merged.equals(local)) {
            Bytes text = merge.text();
            addTarget(change, merged, new OwnText(() -> new ByteArrayInputStream(text.toArray()), text.length()));
        }
    }

    private record OwnText(Supplier<InputStream> bytes, long size) {}

    /** Makes an entry a target of the undo. A null {@code text} stands for that of the revision before. */
    private void addTarget(Case change, Entry result, @Nullable OwnText text) {
        PastEntry before = requireNonNull(change.before());
        TreePath path = change.isRename() ? before.path() : change.path();
        Md5 stored = text != null && result.content() instanceof Content.File(Md5 md5) ? md5 : before.stored();
        Metadata metadata = result.metadata();
        if (text == null) {
            // The text is fetched as it was stored then, whatever pipe the file has got since.
            metadata = metadata.with(
                    Attribute.UPDATE_PIPE, before.entry().metadata().get(Attribute.UPDATE_PIPE));
        }
        Node node = new Node(
                new Entry(path, result.content(), metadata),
                stored,
                before.node().bare());
        targets.put(path, new RemoteNode(node, before.url(), before.revision(), before.path()));
        sizes.put(path, text == null ? before::size : text::size);
        if (text != null) {
            ownTexts.put(path, text.bytes());
        }
        if (change.isRename()) {
            renames.put(path, change.path());
            removals.add(change.path());
        }
    }

    /** Drops a target whose directory is gone, or that would take the place of a directory with other entries. */
    private void dropIfBlocked(TreePath path) {
        RemoteNode parent = targets.get(path.parent());
        if (!path.isRoot()
                && (parent == null
                        ? copy.disk().directory(path.parent()) == null
                        : !parent.entry().isDirectory())) {
            drop(path, "its directory has been removed or renamed since");
        } else if (!requireNonNull(targets.get(path)).entry().isDirectory() && !isEmptied(path)) {
            drop(path, "it is a directory that has other entries by now");
            removals.removeIf(below -> path.contains(below) && !renames.containsValue(below));
        }
    }

    /** A renamed directory goes back whole or not at all. Split in two, it could part a certificate from its key. */
    private void keepWhole(TreePath directory, TreePath source) {
        conflicts.put(
                directory,
                "it cannot go back to " + source.dotted() + " as a whole, because of " + leftIn(directory)
                        + "; move it with mv and \"fsvs mv\"");
        renames.forEach((old, present) -> {
            if (directory.contains(present) || source.contains(old)) {
                targets.remove(old);
                removals.remove(present);
            }
        });
        targets.keySet().removeIf(source::contains);
        removals.removeIf(directory::contains);
    }

    /** The first few entries of a directory that do not go. */
    private String leftIn(TreePath directory) {
        List<String> left = copy.disk().list(directory).stream()
                .filter(name -> !removals.contains(directory.child(name)) || !isEmptied(directory.child(name)))
                .map(name -> "\"" + OsText.printable(name.toString(), "") + "\"")
                .toList();
        int most = 3;
        return String.join(", ", left.subList(0, Math.min(most, left.size())))
                + (left.size() > most ? " and more" : "");
    }

    private boolean isEmptied(TreePath path) {
        return copy.disk().directory(path) == null
                || copy.disk().list(path).stream()
                        .map(path::child)
                        .allMatch(child -> removals.contains(child) && isEmptied(child));
    }

    private void drop(TreePath path, String reason) {
        targets.remove(path);
        conflicts.put(path, reason);
        TreePath renamed = renames.remove(path);
        if (renamed != null) {
            removals.remove(renamed);
        }
    }

    /** The steps, which pass over settings and mounts as those of a restore do. */
    RestoreSteps restoreSteps(Set<TreePath> named) {
        RestoreSteps restoreSteps = new RestoreSteps(copy, targets, named, path -> false);
        // A file does not leave its present name unless it arrives at the old one.
        renames.forEach((old, present) -> {
            if (restoreSteps.leavesAlone(old)) {
                removals.remove(present);
            }
        });
        removals.stream().filter(path -> !removals.contains(path.parent())).forEach(top -> {
            restoreSteps.remove(top, removals::contains);
            if (!isEmptied(top)) {
                copy.monitor()
                        .note("The directory \"" + copy.place().shown(top) + "\" stays, because of " + leftIn(top)
                                + ".");
            }
        });
        return restoreSteps;
    }

    /** One line for each step, and for each entry of which only properties change. */
    List<StatusLine> lines(RestoreSteps restoreSteps) {
        NavigableMap<TreePath, StatusLine> lines = new TreeMap<>();
        restoreSteps.steps().forEach((path, step) -> {
            StatusLine line = StatusLine.of(step, copy.fidelity(), copy.monitor());
            LongSupplier size = line.kind() == Kind.FILE ? sizes.get(path) : null;
            lines.put(
                    path,
                    size == null
                            ? line
                            : new StatusLine(line.record(), line.deltas(), line.kind(), size.getAsLong(), ""));
        });
        targets.forEach((path, target) -> {
            Found found = lines.containsKey(path) || restoreSteps.leavesAlone(path)
                    ? null
                    : copy.disk().find(path);
            StatusLine line = found == null
                    ? null
                    : StatusLine.between(
                            Tracked.gap(path),
                            copy.localEntry(copy.record(path), found),
                            target.entry(),
                            found.stat().size());
            if (line != null && line.has(Delta.PROPERTIES)) {
                lines.put(path, line);
            }
        });
        return List.copyOf(lines.values());
    }

    /** A source that has the texts which are kept or merged, and asks {@code others} for the rest. */
    ContentSource over(ContentSource others) {
        return (paths, receiver) -> {
            ContentSource.reading(path -> requireNonNull(ownTexts.get(path)).get())
                    .deliver(paths.stream().filter(ownTexts::containsKey).toList(), receiver);
            others.deliver(
                    paths.stream().filter(path -> !ownTexts.containsKey(path)).toList(), receiver);
        };
    }
}
