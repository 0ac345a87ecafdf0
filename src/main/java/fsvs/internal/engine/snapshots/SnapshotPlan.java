package fsvs.internal.engine.snapshots;

import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.repository.Node;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * What turns the repository's tree into a snapshot.
 *
 * @param leftOut the secrets that stay home
 */
record SnapshotPlan(NavigableMap<TreePath, SnapshotChange> moves, SortedSet<TreePath> leftOut) {
    /** The id on the top directory, which also gives a snapshot that equals the one before a revision of this URL. */
    static final Attribute ID = Attribute.property("fsvs:snapshot");

    /** @param previous the snapshot that the tree was made from, whose inodes tell of renames; null if it is not at hand */
    static SnapshotPlan of(
            NavigableMap<TreePath, Node> tree,
            Snapshot snapshot,
            @Nullable Snapshot previous,
            SnapshotSecrets secrets,
            Monitor monitor) {
        SnapshotPlan plan = new SnapshotPlan(new TreeMap<>(), new TreeSet<>());
        SecretsGate gate = secrets.gate(snapshot);
        Set<TreePath> skipped = new HashSet<>();
        List<LinkGroups.Claim> claims = new ArrayList<>();
        tree.forEach((path, node) -> {
            Bytes token = node.entry().metadata().get(Attribute.HARD_LINK);
            if (token != null) {
                claims.add(new LinkGroups.Claim(path, token, 0));
            }
            Found parent = snapshot.entries().get(path.parent());
            if (!snapshot.entries().containsKey(path) && parent != null && parent.isDirectory()) {
                plan.moves.put(path, SnapshotChange.deletion(path));
            }
        });
        snapshot.disk().links().recall(claims);
        snapshot.disk().links().discover(snapshot.entries().values());
        monitor.begin("Comparing", snapshot.entries().size(), 0);
        snapshot.entries().forEach((path, found) -> {
            if (SecretsGate.isKnown(skipped, path) || gate.purged().blocks(path)) {
                return;
            }
            Found before = previous == null || found.isDirectory() ? null : previous.sameInode(found);
            if (before != null && before.isContentAtHand() && before.stamp().vouchesFor(found.stamp())) {
                found.assume(before.content());
            }
            Entry entry = path.isRoot()
                    ? found.entry().with(found.metadata().with(ID, Bytes.of(snapshot.id())))
                    : found.entry(monitor);
            Node former = tree.get(before == null ? path : before.path());
            Entry allowed = secrets.screened(gate, found, entry, former == null ? tree.get(path) : former);
            if (allowed == null) {
                skipped.add(path);
                plan.leftOut.add(gate.cover(path));
            } else {
                move(allowed, tree.get(path), former).ifPresent(move -> plan.moves.put(path, move));
            }
            monitor.advance(1, 0);
        });
        return plan;
    }

    /**
     * Empty if the entry is unchanged.
     *
     * @param former what the repository has under its inode's name in the snapshot before
     */
    private static Optional<SnapshotChange> move(Entry entry, @Nullable Node old, @Nullable Node former) {
        if (old != null && old.entry().content().equals(entry.content())) {
            return old.entry().equals(entry) ? Optional.empty() : Optional.of(SnapshotChange.change(entry, old));
        }
        boolean renamed = former != null
                && !former.entry().path().equals(entry.path())
                && former.entry().kind() == entry.kind();
        SnapshotChange fresh =
                former != null && renamed ? SnapshotChange.copy(entry, former) : SnapshotChange.addition(entry);
        if (old == null) {
            return Optional.of(fresh);
        }
        return Optional.of(
                renamed || old.entry().kind() != entry.kind() ? fresh.replacing() : SnapshotChange.change(entry, old));
    }
}
