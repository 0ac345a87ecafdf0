package fsvs.internal.svn.fsfs.writer;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.fsfs.HashFormat;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.fsfs.Representation;
import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperty;

/**
 * Lays a commit's changes over the newest revision, and writes the nodes of the next one. It runs under the repository's
 * write lock, so the out-of-date checks made here are final.
 */
final class NodeWriter {
    private static final int FORMAT_WITH_KINDS = 4;
    private static final int FORMAT_WITH_MERGE_FLAG = 7;
    /** Shorter properties and directories are stored as they are. */
    private static final int SHORTEST_DELTA = 128;

    private static final int PIECE = 64 * 1024;

    private final RepositoryFolder folder;
    private final FsfsSettings settings;
    private final NodeReader reader;
    private final RevisionFile out;
    private final TextWriter texts;
    private final PathLocks locks;
    private final long revision;
    /** The list of changed paths, which comes after all nodes: the pieces that are complete, and the last. */
    private final List<String> listed = new ArrayList<>();

    private final StringBuilder changes = new StringBuilder();
    private long nextNode;
    private long nextCopy;

    /** The branch that a node lies on: its copy id, and the revision and path of the copy that began it. */
    private record Branch(String copyId, String root) {}

    /** @param mergeInfo how many nodes at and below it have svn:mergeinfo */
    private record Written(String id, long address, long mergeInfo) {}

    /** A directory's new entries, and by how much the mergeinfo count below it has changed. */
    private record Children(Map<String, Bytes> entries, long moreMergeInfo) {}

    NodeWriter(FsfsSettings settings, NodeReader reader, RevisionFile out, RepositoryFolder.Current head) {
        this.folder = settings.folder();
        this.settings = settings;
        this.reader = reader;
        this.out = out;
        this.texts = new TextWriter(out, reader, settings.compression());
        this.locks = new PathLocks(settings);
        this.revision = head.revision() + 1;
        this.nextNode = head.nextNode();
        this.nextCopy = head.nextCopy();
    }

    /** Completes the revision file, and returns the line that makes it current. */
    String write(PathChange root) throws SVNException {
        Written written = node("/", root, reader.root(revision - 1), new Branch("0", "0 /"), false);
        listed.forEach(out::text);
        listed.clear();
        out.text(changes.toString());
        out.finish(
                revision,
                written.address(),
                settings.store().getL2PPageSize(),
                settings.store().getP2LPageSize());
        return revision
                + (folder.hasGlobalIds() ? " " + Long.toString(nextNode, 36) + " " + Long.toString(nextCopy, 36) : "");
    }

    /** @param old the version that is changed or copied; null for a new node */
    private Written node(String path, PathChange change, @Nullable NodeRevision old, Branch parents, boolean replaces)
            throws SVNException {
        boolean modified = change.text != null || !change.properties.isEmpty();
        if (old != null && !isAsSeen(old, requireNonNull(change.seen), modified)) {
            throw PathChange.outOfDate(path);
        }
        Branch branch = branchOf(path, change, old, parents);
        long mergeInfo = old == null ? 0 : old.mergeInfoCount() - (old.hasMergeInfo() ? 1 : 0);
        String text = reference(change.text, old == null ? null : old.text());
        if (!change.children.isEmpty() || !change.deleted.isEmpty()) {
            Children children = children(path, change, old, branch);
            mergeInfo += children.moreMergeInfo();
            text = pairs(children.entries(), old, RevisionFile.DIRECTORY_ENTRIES);
        }
        String properties = reference(change.storedProperties, old == null ? null : old.properties());
        boolean hasMergeInfo = old == null ? change.hasMergeInfo : old.hasMergeInfo();
        if (old != null && !change.properties.isEmpty()) {
            Map<String, Bytes> all = new TreeMap<>(reader.properties(old));
            change.properties.forEach((name, value) -> all.compute(name, (key, was) -> value.orElse(null)));
            hasMergeInfo = all.containsKey(SVNProperty.MERGE_INFO);
            properties = pairs(all, old, change.propertiesType());
        }
        mergeInfo += hasMergeInfo ? 1 : 0;

        long address = out.address(path.equals("/"));
        String id = (old == null ? newId(nextNode++) : old.nodeId()) + "." + branch.copyId() + ".r" + revision + "/"
                + address;
        out.text("id: " + id + "\ntype: " + kind(change.directory)
                + (old == null ? "\ncount: 0" : "\npred: " + old.id() + "\ncount: " + (old.count() + 1))
                + (text == null ? "" : "\ntext: " + text)
                + (properties == null ? "" : "\nprops: " + properties)
                + "\ncpath: " + path
                + (change.origin == null ? "\ncopyroot: " + branch.root() : "\ncopyfrom: " + change.origin)
                + (mergeInfo > 0 && !folder.hasGlobalIds() ? "\nminfo-cnt: " + mergeInfo : "")
                + (hasMergeInfo && !folder.hasGlobalIds() ? "\nminfo-here: y" : "")
                + "\n\n");
        out.endItem(RevisionFile.NODE, path.equals("/"));
        if (change.added) {
            locks.requireNoneBelow(path);
            listChange(id, replaces ? "replace" : "add", change, path);
        } else if (modified) {
            locks.requireNoneAt(path);
            listChange(id, "modify", change, path);
        }
        return new Written(id, address, mergeInfo);
    }

    /** What is changed must be the version that was seen. A directory on the way may be a later one, but no replacement. */
    private static boolean isAsSeen(NodeRevision now, NodeRevision seen, boolean modified) {
        return modified
                ? now.id().equals(seen.id())
                : now.nodeId().equals(seen.nodeId()) && now.copyId().equals(seen.copyId());
    }

    private String newId(long number) {
        return Long.toString(number, 36) + (folder.hasGlobalIds() ? "" : "-" + revision);
    }

    private Children children(String path, PathChange change, @Nullable NodeRevision old, Branch branch)
            throws SVNException {
        Map<String, Bytes> entries = new TreeMap<>(Comparator.comparing(Bytes::of));
        entries.putAll(
                old == null || old.id().equals(requireNonNull(change.seen).id())
                        ? change.seenEntries(reader)
                        : reader.entries(old));
        long mergeInfo = 0;
        for (Map.Entry<String, Bytes> deleted : change.deleted.entrySet()) {
            String gone = HostPaths.join(path, deleted.getKey());
            if (!deleted.getValue().equals(entries.remove(deleted.getKey()))) {
                throw PathChange.outOfDate(gone);
            }
            NodeRevision node = reader.read(deleted.getValue().toString());
            mergeInfo -= node.mergeInfoCount();
            if (!change.children.containsKey(TreePath.of(deleted.getKey()))) {
                locks.requireNoneBelow(gone);
                listChange(node.id(), "delete", new PathChange(node.isDirectory(), false, null, node), gone);
            }
        }
        for (Map.Entry<TreePath, PathChange> item : change.children.entrySet()) {
            String name = item.getKey().toString();
            PathChange child = item.getValue();
            Bytes there = entries.get(name);
            if ((there == null) != child.added) {
                throw PathChange.outOfDate(HostPaths.join(path, name));
            }
            NodeRevision before = there == null ? null : reader.read(there.toString());
            NodeRevision seen = child.added ? child.seen : before;
            Written written = node(HostPaths.join(path, name), child, seen, branch, change.deleted.containsKey(name));
            mergeInfo += written.mergeInfo() - (before == null ? 0 : before.mergeInfoCount());
            entries.put(name, Bytes.of(kind(child.directory) + " " + written.id()));
        }
        return new Children(entries, mergeInfo);
    }

    /**
     * Subversion copies lazily: a node joins its parent's branch when it is first changed there, unless it began a
     * branch itself. That one it keeps, or, if it is reached through a later copy, it gets a new one.
     */
    private Branch branchOf(String path, PathChange change, @Nullable NodeRevision old, Branch parents) {
        if (change.origin != null) {
            return new Branch(newId(nextCopy++), revision + " " + path);
        }
        if (old == null || old.copyId().equals("0")) {
            return parents;
        }
        String[] root = old.copyRoot().split(" ", 2);
        NodeRevision origin = reader.find(root[1], Long.parseLong(root[0]));
        if (origin == null || !origin.nodeId().equals(old.nodeId())) {
            return parents;
        }
        boolean keeps =
                old.copyId().equals(parents.copyId()) || old.createdPath().equals(path);
        return new Branch(keeps ? old.copyId() : newId(nextCopy++), old.copyRoot());
    }

    private void listChange(String id, String action, PathChange change, String path) {
        boolean properties = change.storedProperties != null || !change.properties.isEmpty();
        boolean mergeInfo = change.hasMergeInfo || change.properties.containsKey(SVNProperty.MERGE_INFO);
        changes.append(id + " " + action
                + (folder.format() >= FORMAT_WITH_KINDS ? "-" + kind(change.directory) : "")
                + " " + (change.text != null) + " " + properties + " "
                + (folder.format() >= FORMAT_WITH_MERGE_FLAG ? mergeInfo + " " : "")
                + path + "\n" + Objects.requireNonNullElse(change.origin, "") + "\n");
        if (changes.length() >= PIECE) {
            listed.add(changes.toString());
            changes.setLength(0);
        }
    }

    private @Nullable String reference(TextWriter.@Nullable Written fresh, @Nullable Representation existing) {
        if (fresh != null) {
            return fresh.in(revision);
        }
        return existing == null ? null : existing.line();
    }

    /** Writes properties or directory entries, and returns the reference to them. */
    private String pairs(Map<String, Bytes> pairs, @Nullable NodeRevision old, int type) {
        byte[] text = HashFormat.format(pairs);
        boolean entries = type == RevisionFile.DIRECTORY_ENTRIES;
        if (text.length < SHORTEST_DELTA || !(entries ? settings.directoryDeltas() : settings.propertyDeltas())) {
            return texts.plain(text, type).in(revision);
        }
        Representation base = DeltaBases.choose(reader, old, entries ? NodeRevision::text : NodeRevision::properties);
        return texts.delta(text, base, type).in(revision);
    }

    private static String kind(boolean directory) {
        return directory ? "dir" : "file";
    }
}
