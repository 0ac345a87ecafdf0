package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.content.Blocks;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.posix.HostPaths;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.TextSender;
import fsvs.repository.Transaction;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Commits a series of snapshot folders, one revision each. A revision carries its snapshot's id, so the repository
 * alone tells where to resume.
 */
public final class SnapshotImport {
    /** The id on the top directory, which also gives a snapshot that equals the one before a revision of this URL. */
    private static final Attribute ID = Attribute.property("fsvs:snapshot");

    private final WorkingCopy place;
    private final Repository repository;
    private final boolean dryRun;
    private final NavigableMap<TreePath, Node> tree;
    private long revision;

    /** What happens to a path. */
    public enum Action {
        ADDED,
        CHANGED,
        /** It continues the history of another path. */
        COPIED,
        DELETED
    }

    /**
     * What became of one folder.
     *
     * @param revision null in a dry run, unless an earlier run made it
     * @param earlier whether an earlier run made the revision
     * @param warning what a post-commit hook complained of; empty if nothing
     */
    public record Imported(
            String folder,
            @Nullable Long revision,
            boolean earlier,
            SortedMap<TreePath, Action> actions,
            String warning) {}

    /**
     * @param entry null to delete only
     * @param old what the change starts from: the origin, or what the path holds
     */
    private record Change(
            TreePath path,
            boolean deletes,
            @Nullable Entry entry,
            @Nullable Node old,
            @Nullable TreePath origin) {
        Action action() {
            return entry == null
                    ? Action.DELETED
                    : origin != null ? Action.COPIED : old == null ? Action.ADDED : Action.CHANGED;
        }
    }

    private SnapshotImport(WorkingCopy place, Repository repository, boolean dryRun) {
        this.place = place;
        this.repository = repository;
        this.dryRun = dryRun;
        this.revision = repository.head();
        this.tree = repository.list(TreePath.ROOT, revision, path -> null);
    }

    /** @param folders oldest first */
    public static void run(
            WorkingCopy place, UrlSpec url, List<String> folders, boolean dryRun, Consumer<Imported> receiver) {
        place.useUrls(UrlList.EMPTY.with(url.url()));
        place.remotes().startAfresh();
        new SnapshotImport(place, place.remotes().of(place.requiredUrls().getFirst()), dryRun).run(folders, receiver);
    }

    private void run(List<String> folders, Consumer<Imported> receiver) {
        Map<String, Long> revisions = revisionsById();
        List<String> ids = identify(folders);
        int start = 0;
        while (start < ids.size() && revisions.containsKey(ids.get(start))) {
            start++;
        }
        for (int i = start; i < ids.size(); i++) {
            if (revisions.containsKey(ids.get(i))) {
                throw new Failure("\"" + folders.get(start) + "\" comes before \"" + folders.get(i)
                        + "\", which already is revision " + revisions.get(ids.get(i))
                        + ".\nList the snapshots oldest first; history can only grow at its end.");
            }
        }
        if (start < ids.size()) {
            requireOnlySnapshots(revisions);
        }
        for (int i = 0; i < start; i++) {
            receiver.accept(new Imported(folders.get(i), revisions.get(ids.get(i)), true, new TreeMap<>(), ""));
        }
        Snapshot previous =
                start > 0 && start < ids.size() && ids.get(start - 1).equals(lastId())
                        ? open(folders.get(start - 1))
                        : null;
        try {
            for (String folder : folders.subList(start, folders.size())) {
                try (Snapshot before = previous) {
                    previous = open(folder);
                    receiver.accept(commit(folder, previous, before));
                }
            }
        } finally {
            if (previous != null) {
                previous.close();
            }
        }
    }

    private Snapshot open(String folder) {
        return new Snapshot(HostPaths.real(folder), place.options().fidelity(), place.monitor());
    }

    private List<String> identify(List<String> folders) {
        List<String> ids = new ArrayList<>();
        List<Instant> times = new ArrayList<>();
        for (String folder : folders) {
            try (Snapshot snapshot = open(folder)) {
                String id = snapshot.id();
                if (ids.contains(id)) {
                    throw new Failure("The snapshot \"" + folder + "\" is named twice.");
                }
                ids.add(id);
                times.add(snapshot.root().mtime());
            }
        }
        if (times.getLast().isBefore(times.getFirst())) {
            place.monitor()
                    .note("\"" + folders.getLast() + "\" has an older mtime than \"" + folders.getFirst()
                            + "\"; snapshots are committed in the order given.");
        }
        return ids;
    }

    private Map<String, Long> revisionsById() {
        Map<String, Long> revisions = new HashMap<>();
        if (!tree.isEmpty()) {
            repository.log(
                    TreePath.ROOT, 0, revision, 0, false, entry -> revisions.put(entry.commitId(), entry.revision()));
        }
        return revisions;
    }

    private @Nullable String lastId() {
        Node root = tree.get(TreePath.ROOT);
        Bytes id = root == null ? null : root.entry().metadata().get(ID);
        return id == null ? null : id.toString();
    }

    /** On top of other commits, an old snapshot would reach every working copy with its next update. */
    private void requireOnlySnapshots(Map<String, Long> revisions) {
        Node root = tree.get(TreePath.ROOT);
        boolean empty = root == null || (root.entry().isDirectory() && tree.size() == 1);
        if (!empty && !Collections.max(revisions.values()).equals(revisions.get(lastId()))) {
            throw new Failure(
                    "The newest revision of " + repository.url().shown()
                            + " is not a snapshot, and importing would replace its tree.\nImport into a new or empty directory.");
        }
    }

    private Imported commit(String folder, Snapshot snapshot, @Nullable Snapshot previous) {
        String id = snapshot.id();
        NavigableMap<TreePath, Change> changes = plan(snapshot, previous, id);
        SortedMap<TreePath, Action> actions = new TreeMap<>();
        changes.tailMap(TreePath.ROOT, false).forEach((path, change) -> actions.put(path, change.action()));
        if (dryRun) {
            apply(changes, change -> new Node(requireNonNull(change.entry()), null, false));
            return new Imported(folder, null, false, actions, "");
        }
        String message = "Snapshot " + OsText.printable(HostPaths.real(folder), "") + " of "
                + snapshot.root().mtime().truncatedTo(ChronoUnit.SECONDS);
        place.monitor().begin("Committing", changes.size(), 0);
        try (Transaction transaction = repository.begin(revision, message, id, tree.isEmpty())) {
            Map<TreePath, Node> sent = new HashMap<>();
            changes.forEach((path, change) -> sent.compute(path, (key, none) -> send(transaction, change, snapshot)));
            Transaction.Committed committed = transaction.commit();
            apply(changes, change -> requireNonNull(sent.get(change.path())));
            revision = committed.revision();
            return new Imported(folder, revision, false, actions, committed.warning());
        }
    }

    private void apply(NavigableMap<TreePath, Change> changes, Function<Change, Node> result) {
        for (Change change : changes.values()) {
            if (change.deletes()) {
                change.path().subtreeOf(tree).clear();
            }
            if (change.entry() != null) {
                tree.put(change.path(), result.apply(change));
            }
        }
    }

    private NavigableMap<TreePath, Change> plan(Snapshot snapshot, @Nullable Snapshot previous, String id) {
        List<LinkGroups.Claim> claims = new ArrayList<>();
        NavigableMap<TreePath, Change> changes = new TreeMap<>();
        tree.forEach((path, node) -> {
            Bytes token = node.entry().metadata().get(Attribute.HARD_LINK);
            if (token != null) {
                claims.add(new LinkGroups.Claim(path, token, 0));
            }
            Found parent = snapshot.entries().get(path.parent());
            if (!snapshot.entries().containsKey(path) && parent != null && parent.isDirectory()) {
                changes.put(path, new Change(path, true, null, null, null));
            }
        });
        snapshot.disk().links().recall(claims);
        snapshot.disk().links().discover(snapshot.entries().values());
        place.monitor().begin("Comparing", snapshot.entries().size(), 0);
        snapshot.entries().forEach((path, found) -> {
            Found before = previous == null || found.isDirectory() ? null : previous.sameInode(found);
            if (before != null && before.isContentAtHand() && before.stamp().vouchesFor(found.stamp())) {
                found.assume(before.content());
            }
            Entry entry = path.isRoot()
                    ? found.entry().with(found.metadata().with(ID, Bytes.of(id)))
                    : found.entry(place.monitor());
            changes.compute(path, (key, none) -> change(entry, before == null ? path : before.path()));
            place.monitor().advance(1, 0);
        });
        return changes;
    }

    /** Null if the entry is unchanged. {@code former} is its inode's name in the snapshot before, or else its own. */
    private @Nullable Change change(Entry entry, TreePath former) {
        TreePath path = entry.path();
        Node old = tree.get(path);
        Node origin = tree.get(former);
        if (old != null && old.entry().content().equals(entry.content())) {
            return old.entry().equals(entry) ? null : new Change(path, false, entry, old, null);
        }
        if (!former.equals(path) && origin != null && origin.entry().kind() == entry.kind()) {
            return new Change(path, old != null, entry, origin, former);
        }
        boolean replaces = old != null && old.entry().kind() != entry.kind();
        return new Change(path, replaces, entry, replaces ? null : old, null);
    }

    private @Nullable Node send(Transaction transaction, Change change, Snapshot snapshot) {
        place.monitor().advance(1, 0);
        if (change.deletes()) {
            transaction.delete(change.path());
        }
        Entry entry = change.entry();
        Node old = change.old();
        if (entry == null) {
            return null;
        } else if (entry.isDirectory()) {
            return transaction.directory(entry, old, null);
        }
        Transaction.FileChange file = transaction.file(
                change.path(), old, change.origin() == null ? null : new Transaction.Origin(change.origin(), revision));
        if (entry.content() instanceof Content.File(Md5 md5) && (old == null || !md5.equals(old.stored()))) {
            Found found = requireNonNull(snapshot.entries().get(change.path()));
            TextSender text = file.text(Blocks.NONE);
            Streams.copy(found.input(), text, found.stat().size(), place.monitor());
            if (!text.finish().md5().equals(md5)) {
                throw new Failure("\"" + change.path().under(snapshot.disk().root())
                        + "\" changed while it was read; run the command again.");
            }
        }
        return file.finish(entry);
    }
}
