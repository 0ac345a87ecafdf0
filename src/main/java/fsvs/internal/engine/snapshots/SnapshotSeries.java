package fsvs.internal.engine.snapshots;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.guard.secrets.GatedCommit;
import fsvs.internal.guard.secrets.PurgedPaths;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.StoredPurges;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.posix.HostPaths;
import fsvs.repository.Node;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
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
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A URL that grows by one revision for each snapshot folder. A revision carries its snapshot's id, so the repository
 * alone tells where to resume.
 */
public final class SnapshotSeries {
    private final CopyLocation place;
    private final Repository repository;
    private final SnapshotSecrets secrets;
    private final NavigableMap<TreePath, Node> tree;
    private final RevisionBackdater backdating;
    private long revision;

    /** Hears what becomes of each folder. */
    public interface Receiver {
        /** An earlier run made its revision. */
        void earlier(String folder, long revision);

        /** @param made empty in a dry run */
        void imported(
                String folder, NavigableMap<TreePath, SnapshotChange> moves, Optional<Transaction.Committed> made);
    }

    /** Whether revisions are made. */
    public enum Run {
        REAL,
        DRY
    }

    /** @param choice as for {@code setup --secrets}; null for the default */
    public SnapshotSeries(CopyUrls urls, Repository repository, @Nullable String choice) {
        this.place = urls.place();
        this.repository = repository;
        this.backdating = new RevisionBackdater(repository);
        this.revision = repository.head();
        this.tree = repository.list(TreePath.ROOT, revision, path -> null);
        this.secrets = new SnapshotSecrets(
                urls,
                choice,
                SecretsDeclaration.of(repository, revision),
                PurgedPaths.of(Set.copyOf(StoredPurges.pathsOf(repository))));
    }

    /** @param folders oldest first */
    public void add(List<String> folders, Run run, Receiver receiver) {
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
            secrets.endPreview(tree.values());
        }
        for (int i = 0; i < start; i++) {
            receiver.earlier(folders.get(i), requireNonNull(revisions.get(ids.get(i))));
        }
        Snapshot previous =
                start > 0 && start < ids.size() && ids.get(start - 1).equals(lastId())
                        ? open(folders.get(start - 1))
                        : null;
        try {
            for (String folder : folders.subList(start, folders.size())) {
                try (Snapshot before = previous) {
                    previous = open(folder);
                    SnapshotPlan plan = SnapshotPlan.of(tree, previous, before, secrets, place.monitor());
                    receiver.imported(
                            folder,
                            plan.moves(),
                            switch (run) {
                                case REAL -> Optional.of(commit(plan, previous));
                                case DRY -> pretend(plan, previous);
                            });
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
                secrets.preview(snapshot);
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
        Bytes id = root == null ? null : root.entry().metadata().get(SnapshotPlan.ID);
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

    private Optional<Transaction.Committed> pretend(SnapshotPlan plan, Snapshot snapshot) {
        secrets.advance(snapshot, plan.leftOut());
        advance(plan, entry -> new Node(entry, null, false));
        return Optional.empty();
    }

    private Transaction.Committed commit(SnapshotPlan plan, Snapshot snapshot) {
        String message = "Snapshot " + OsText.printable(snapshot.disk().root(), "") + " of "
                + snapshot.root().mtime().truncatedTo(ChronoUnit.SECONDS);
        place.monitor().begin("Committing", plan.moves().size(), 0);
        GatedCommit.Opening opening = new GatedCommit.Opening(
                revision,
                message,
                snapshot.id(),
                tree.isEmpty() ? GatedCommit.Top.MISSING : GatedCommit.Top.EXISTS,
                RawSession.dated(snapshot.root().mtime()));
        Pipes pipes = new Pipes(place, secrets::policy);
        try (GatedCommit outlet =
                new GatedCommit(secrets.gate(snapshot), pipes::encode, place.monitor(), repository, opening)) {
            SecretsDeclaration before = secrets.declared();
            outlet.declare(before, secrets.advance(snapshot, plan.leftOut()));
            Map<TreePath, Node> sent = new HashMap<>();
            for (SnapshotChange move : plan.moves().values()) {
                place.monitor().advance(1, 0);
                if (move.deletes()) {
                    outlet.delete(move.path());
                }
                Entry entry = move.entry();
                if (entry != null) {
                    sent.put(move.path(), send(outlet, move, entry, snapshot));
                }
            }
            Transaction.Committed committed = outlet.commit();
            advance(plan, entry -> requireNonNull(sent.get(entry.path())));
            revision = committed.revision();
            backdating.apply(revision, opening.more());
            return committed;
        }
    }

    private void advance(SnapshotPlan plan, Function<Entry, Node> result) {
        for (SnapshotChange move : plan.moves().values()) {
            if (move.deletes()) {
                move.path().subtreeOf(tree).clear();
            }
            Entry entry = move.entry();
            if (entry != null) {
                tree.put(move.path(), result.apply(entry));
            }
        }
    }

    private Node send(GatedCommit outlet, SnapshotChange move, Entry entry, Snapshot snapshot) {
        Node old = move.old();
        if (entry.isDirectory()) {
            return outlet.directory(entry, old, null);
        }
        Found found = requireNonNull(snapshot.entries().get(move.path()));
        Transaction.Origin origin = move.origin() == null ? null : new Transaction.Origin(move.origin(), revision);
        boolean sameText = old != null
                && old.entry().content().equals(entry.content())
                && Objects.equals(
                        old.entry().metadata().get(Attribute.COMMIT_PIPE),
                        entry.metadata().get(Attribute.COMMIT_PIPE));
        if (entry.kind() != Kind.FILE || sameText) {
            return outlet.withoutText(found, entry, old, origin);
        }
        Node sent = outlet.withText(
                        new GatedCommit.Text(found, found.input(), Blocks.NONE), entry.metadata(), old, origin)
                .node();
        if (!sent.entry().content().equals(entry.content())) {
            throw new Failure("\"" + move.path().under(snapshot.disk().root())
                    + "\" changed while it was read; run the command again.");
        }
        return sent;
    }
}
