package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.content.Blocks;
import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.posix.HostPaths;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.secrets.Declaration;
import fsvs.secrets.Gate;
import fsvs.secrets.Outlet;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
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
    private final SnapshotSecrets secrets;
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

    private SnapshotImport(WorkingCopy place, Repository repository, @Nullable String choice, boolean dryRun) {
        this.place = place;
        this.repository = repository;
        this.dryRun = dryRun;
        this.revision = repository.head();
        this.tree = repository.list(TreePath.ROOT, revision, path -> null);
        this.secrets = new SnapshotSecrets(place, choice, Declaration.of(repository, revision));
    }

    /** @param folders oldest first */
    public static void run(
            WorkingCopy place, UrlSpec url, List<String> folders, boolean dryRun, Consumer<Imported> receiver) {
        run(place, url, folders, null, dryRun, receiver);
    }

    /** @param secrets as for {@code setup --secrets}; null for the default */
    public static void run(
            WorkingCopy place,
            UrlSpec url,
            List<String> folders,
            @Nullable String secrets,
            boolean dryRun,
            Consumer<Imported> receiver) {
        place.useUrls(UrlList.EMPTY.with(url.url()));
        place.remotes().startAfresh();
        new SnapshotImport(place, place.remotes().of(place.requiredUrls().getFirst()), secrets, dryRun)
                .run(folders, receiver);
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
        SortedSet<TreePath> leftOut = new TreeSet<>();
        NavigableMap<TreePath, Change> changes = plan(snapshot, previous, id, leftOut);
        SortedMap<TreePath, Action> actions = new TreeMap<>();
        changes.tailMap(TreePath.ROOT, false).forEach((path, change) -> actions.put(path, change.action()));
        if (dryRun) {
            secrets.declare(null, snapshot, leftOut);
            apply(changes, change -> new Node(requireNonNull(change.entry()), null, false));
            return new Imported(folder, null, false, actions, "");
        }
        String message = "Snapshot " + OsText.printable(HostPaths.real(folder), "") + " of "
                + snapshot.root().mtime().truncatedTo(ChronoUnit.SECONDS);
        place.monitor().begin("Committing", changes.size(), 0);
        Outlet.Opening opening = new Outlet.Opening(revision, message, id, tree.isEmpty());
        Pipes pipes = new Pipes(place, secrets::policy);
        try (Outlet outlet = new Outlet(secrets.gate(snapshot), pipes::encode, place.monitor(), repository, opening)) {
            secrets.declare(outlet, snapshot, leftOut);
            Map<TreePath, Node> sent = new HashMap<>();
            changes.forEach((path, change) -> sent.compute(path, (key, none) -> send(outlet, change, snapshot)));
            Transaction.Committed committed = outlet.commit();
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

    /** @param leftOut takes the secrets that stay home */
    private NavigableMap<TreePath, Change> plan(
            Snapshot snapshot, @Nullable Snapshot previous, String id, SortedSet<TreePath> leftOut) {
        Gate gate = secrets.gate(snapshot);
        Set<TreePath> skipped = new HashSet<>();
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
            if (Gate.isKnown(skipped, path)) {
                return;
            }
            Found before = previous == null || found.isDirectory() ? null : previous.sameInode(found);
            if (before != null && before.isContentAtHand() && before.stamp().vouchesFor(found.stamp())) {
                found.assume(before.content());
            }
            Entry entry = path.isRoot()
                    ? found.entry().with(found.metadata().with(ID, Bytes.of(id)))
                    : found.entry(place.monitor());
            TreePath former = before == null ? path : before.path();
            Node earlier = tree.getOrDefault(former, tree.get(path));
            Entry allowed = secrets.screened(gate, found, entry, earlier);
            if (allowed == null) {
                skipped.add(path);
                leftOut.add(gate.cover(path));
            } else {
                changes.compute(path, (key, none) -> change(allowed, former));
            }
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

    private @Nullable Node send(Outlet outlet, Change change, Snapshot snapshot) {
        place.monitor().advance(1, 0);
        if (change.deletes()) {
            outlet.delete(change.path());
        }
        Entry entry = change.entry();
        Node old = change.old();
        if (entry == null) {
            return null;
        } else if (entry.isDirectory()) {
            return outlet.directory(entry, old, null);
        }
        Found found = requireNonNull(snapshot.entries().get(change.path()));
        Transaction.Origin origin = change.origin() == null ? null : new Transaction.Origin(change.origin(), revision);
        boolean sameText = old != null
                && old.entry().content().equals(entry.content())
                && Objects.equals(
                        old.entry().metadata().get(Attribute.COMMIT_PIPE),
                        entry.metadata().get(Attribute.COMMIT_PIPE));
        if (entry.kind() != Kind.FILE || sameText) {
            return outlet.withoutText(found, entry, old, origin);
        }
        Node sent = outlet.withText(new Outlet.Text(found, found.input(), Blocks.NONE), entry.metadata(), old, origin)
                .node();
        if (!sent.entry().content().equals(entry.content())) {
            throw new Failure("\"" + change.path().under(snapshot.disk().root())
                    + "\" changed while it was read; run the command again.");
        }
        return sent;
    }
}
