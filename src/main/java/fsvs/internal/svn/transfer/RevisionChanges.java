package fsvs.internal.svn.transfer;

import fsvs.content.ByteSink;
import fsvs.internal.svn.fsfs.ChangedPath;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The changes of one revision of a local repository, found by comparing its tree with the one before. Its own list of
 * changes would not do where revisions or paths are left out.
 */
final class RevisionChanges {
    private final NodeReader reader;
    private final HistoryFilter filter;
    private final long revision;
    private final long previous;
    private final Consumer<NodeChange> receiver;
    private long count;

    /** A node, and where it was found. */
    private record Side(NodeRevision node, TreePath path, long revision) {}

    RevisionChanges(NodeReader reader, HistoryFilter filter, long revision, Consumer<NodeChange> receiver) {
        this.reader = reader;
        this.filter = filter;
        this.revision = revision;
        this.receiver = receiver;
        long kept = revision - 1;
        while (kept > 0 && !filter.keeps(kept)) {
            kept--;
        }
        this.previous = kept;
    }

    /** Returns how many changes there were. */
    long pass() {
        change(
                new Side(reader.root(previous), TreePath.ROOT, previous),
                new Side(reader.root(revision), TreePath.ROOT, revision));
        return count;
    }

    private void emit(NodeChange change) {
        count++;
        receiver.accept(change);
    }

    private void change(Side old, Side now) {
        NodeChange change = described(NodeChange.Action.CHANGE, null, old, now);
        long before = count;
        if (change.text() != null || !change.properties().isEmpty()) {
            emit(change);
        }
        children(old, now);
        if (count == before && !now.path().isRoot() && now.node().isDirectory()) {
            if (!Objects.equals(old.node().text(), now.node().text())) {
                // All that changed in it is left out. Tags and the log still need the revision to change some path.
                Map<String, Optional<Bytes>> restated = restated(reader.properties(now.node()));
                emit(new NodeChange(now.path(), change.action(), change.type(), null, restated, null));
            } else if (now.node().revision() == revision) {
                // A commit that changed nothing still is the last one of its directory, by which working copies know
                // it.
                emit(change);
            }
        }
    }

    /** Sets one property to the value that it has. */
    private static Map<String, Optional<Bytes>> restated(Map<String, Bytes> properties) {
        return properties.keySet().stream()
                .sorted()
                .limit(1)
                .collect(Collectors.toMap(name -> name, name -> Optional.ofNullable(properties.get(name))));
    }

    /** The property changes. A revision that set properties to their old values does so in its copy too. */
    private Map<String, Optional<Bytes>> propertyChanges(@Nullable Side base, NodeRevision node) {
        if (base != null && Objects.equals(base.node().properties(), node.properties())) {
            return Map.of();
        }
        Map<String, Bytes> properties = reader.properties(node);
        Map<String, Optional<Bytes>> changes =
                NodeChange.between(base == null ? Map.of() : reader.properties(base.node()), properties);
        return changes.isEmpty() ? restated(properties) : changes;
    }

    private void children(@Nullable Side old, Side now) {
        if (!now.node().isDirectory()) {
            return;
        }
        Map<String, Bytes> before = old == null ? Map.of() : entries(old);
        Map<String, Bytes> after = entries(now);
        boolean filtered = filter.hidesBelow(now.path()) || (old != null && filter.hidesBelow(old.path()));
        before.keySet().stream()
                .filter(name -> !after.containsKey(name))
                .forEach(name -> emit(NodeChange.deletion(now.path().child(Bytes.of(name)))));
        after.forEach((name, entry) -> {
            Bytes former = before.get(name);
            if (old == null || former == null) {
                arrive(null, child(now, name, entry));
            } else if (!entry.equals(former) || (filtered && mayDiffer(old, now, Bytes.of(name)))) {
                arrive(child(old, name, former), child(now, name, entry));
            }
        });
    }

    /** Whether a node that is unchanged may still differ, because the filter hides something below it. */
    private boolean mayDiffer(Side old, Side now, Bytes name) {
        return filter.hidesBelow(old.path().child(name))
                || filter.hidesBelow(now.path().child(name));
    }

    private Map<String, Bytes> entries(Side directory) {
        Map<String, Bytes> entries = reader.entries(directory.node());
        if (filter.hidesBelow(directory.path())) {
            entries.keySet()
                    .removeIf(name -> filter.hides(directory.path().child(Bytes.of(name)), directory.revision()));
        }
        return entries;
    }

    private Side child(Side directory, String name, Bytes entry) {
        return new Side(reader.read(entry.toString()), directory.path().child(Bytes.of(name)), directory.revision());
    }

    private void arrive(@Nullable Side old, Side now) {
        Side source = sourceOf(now.node());
        if (source == null
                && old != null
                && old.node().nodeId().equals(now.node().nodeId())) {
            change(old, now);
            return;
        }
        NodeChange.Origin origin = source == null ? null : new NodeChange.Origin(source.path(), source.revision());
        emit(described(old == null ? NodeChange.Action.ADD : NodeChange.Action.REPLACE, origin, source, now));
        children(source, now);
    }

    /** What this revision copied a node from; null if it is no copy, or its source is left out. */
    private @Nullable Side sourceOf(NodeRevision node) {
        ChangedPath.Source copiedFrom = node.revision() == revision ? node.copiedFrom() : null;
        if (copiedFrom == null) {
            return null;
        }
        long stated = copiedFrom.revision();
        TreePath path = TreePath.of(copiedFrom.path().replaceFirst("^/", ""));
        long from = filter.keeps(stated) ? stated : previous;
        NodeRevision source = filter.hides(path, from) ? null : reader.find(path.toString(), from);
        return source == null || !source.nodeId().equals(node.nodeId()) ? null : new Side(source, path, from);
    }

    private NodeChange described(
            NodeChange.Action action, NodeChange.@Nullable Origin origin, @Nullable Side base, Side now) {
        NodeRevision node = now.node();

        boolean sameText = node.isDirectory()
                || (base != null && Objects.equals(base.node().text(), node.text()));
        NodeChange.Type type = node.isDirectory() ? NodeChange.Type.DIR : NodeChange.Type.FILE;
        StoredText text = sameText ? null : new StoredText(reader, node);
        return new NodeChange(now.path(), action, type, origin, propertyChanges(base, node), text);
    }

    private record StoredText(NodeReader reader, NodeRevision file) implements NodeChange.Text {
        @Override
        public long length() {
            return file.textLength();
        }

        @Override
        public @Nullable Md5 md5() {
            return file.md5();
        }

        @Override
        public void writeTo(ByteSink to) {
            reader.copyText(file, to);
        }
    }
}
