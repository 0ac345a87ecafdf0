package fsvs.internal.copy.takeover;

import static java.util.Objects.requireNonNull;

import fsvs.internal.base.packed.MetadataEdits;
import fsvs.internal.copy.remote.Connections;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.repository.Node;
import fsvs.spool.Base;
import fsvs.spool.Copies;
import fsvs.spool.Draft;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Completes {@link FormerRecords} from the repository, since they have no properties and no gaps. That precedes any write. */
public final class Takeover {
    private final Connections remotes;
    private final Supplier<Copies> copies;

    public Takeover(Connections remotes, Supplier<Copies> copies) {
        this.remotes = remotes;
        this.copies = copies;
    }

    /** Gives each record the repository's node as its base, and leaves a gap for each change that FSVS never fetched. */
    public Ledger complete(Ledger local) {
        Draft draft = new Draft(local);
        Map<Integer, Long> current = new HashMap<>();
        local.header().urls().forEach((number, state) -> {
            draft.setUrl(number, null);
            if (remotes.urls().numbered(number) != null) {
                current.put(number, state.revision());
            }
        });
        Function<TreePath, @Nullable Node> known = path -> path.isRoot() ? RemoteNode.nodeOf(local.find(path)) : null;
        NavigableMap<TreePath, RemoteNode> tree =
                Overlay.of(remotes, current, TreePath.ROOT, known).entries();
        tree.keySet().stream().filter(path -> local.indexOf(path) < 0).forEach(path -> draft.put(Tracked.gap(path)));
        for (Tracked record : local.subtree(TreePath.ROOT)) {
            Base seen = record.base();
            if (seen != null) {
                draft.put(completed(record, seen, tree.get(record.path())));
            }
        }
        remotes.states(current).forEach(draft::setUrl);
        return draft.build(remotes.urls().place().options().fidelity());
    }

    private Tracked completed(Tracked record, Base seen, @Nullable RemoteNode latest) {
        if (latest == null || record.isCopy()) {
            return based(record, seen, ownVersion(record));
        }
        if (record.revision() == latest.revision() || looksLike(seen, latest.node())) {
            return based(record, seen, latest);
        }
        if (!latest.entry().isDirectory() || seen.content().kind() != Kind.DIRECTORY) {
            return based(record, seen, ownVersion(record));
        }
        // A directory always moves to the URL's revision. The next update fetches the metadata that has changed since.
        Metadata mine = seen.metadata();
        Metadata behind =
                MetadataEdits.withAttributes(mine, latest.entry().metadata().attributes());
        RemoteNode version =
                new RemoteNode(latest.node().with(behind), latest.url(), latest.revision(), latest.source());
        return based(record, seen, version).with(Mark.DETACHED);
    }

    /** The version in the record's own revision; null if that does not have it. */
    private @Nullable RemoteNode ownVersion(Tracked record) {
        RemoteNode source = requireNonNull(RemoteNode.baseOf(record, copies));
        Node node = source.revision() <= 0
                ? null
                : remotes.of(source.url()).node(source.source(), source.revision(), none -> null);
        if (node == null) {
            return null;
        }
        Node moved = new Node(node.entry().at(record.path()), node.stored(), node.bare());
        return new RemoteNode(moved, source.url(), source.revision(), source.source());
    }

    private static Tracked based(Tracked record, Base seen, @Nullable RemoteNode remote) {
        if (remote == null || remote.entry().kind() != seen.content().kind()) {
            return Tracked.gap(record.path()).withMarksOf(record, Mark.PROPERTIES);
        }
        Content content = remote.isFiltered() ? seen.content() : remote.entry().content();
        Node node = remote.node();
        Base base = new Base(content, node.entry().metadata(), seen.applied(), node.stored(), 0);
        int url = record.isCopy() ? 0 : remote.url();
        return new Tracked(
                record.path(), base, record.marks(), url, remote.revision(), record.touched(), record.stamp());
    }

    private static boolean looksLike(Base seen, Node node) {
        Metadata mine = seen.metadata();
        Metadata theirs = node.entry().metadata();
        boolean sameContent = seen.content().equals(node.entry().content())
                || (seen.stored() != null && seen.stored().equals(node.stored()));
        boolean sameMetadata = mine.mode() == theirs.mode()
                && mine.uid() == theirs.uid()
                && mine.gid() == theirs.gid()
                && mine.mtime().getEpochSecond() == theirs.mtime().getEpochSecond();
        return sameContent && (node.bare() || sameMetadata);
    }
}
