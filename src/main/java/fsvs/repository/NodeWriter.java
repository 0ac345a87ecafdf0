package fsvs.repository;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import java.io.ByteArrayOutputStream;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNNodeKind;
import org.tmatesoft.svn.core.SVNProperty;
import org.tmatesoft.svn.core.internal.io.fs.FSEntry;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.internal.io.fs.FSRepresentation;
import org.tmatesoft.svn.core.internal.io.fs.FSRevisionNode;

/**
 * Lays a {@link DirectEditor}'s changes over the newest revision, and writes the nodes of the next one. It runs under
 * the repository's write lock, so the out-of-date checks made here are final.
 */
final class NodeWriter {
    private final FSFS store;
    private final RevisionFile out;
    private final long base;
    private final long revision;
    private final StringBuilder changes = new StringBuilder();
    private int nodes;
    private int copies;

    /** The branch that a node lies on: its copy id, and the revision and path of the copy that began it. */
    private record Branch(String copyId, String root) {}

    /** @param mergeInfo how many nodes at and below it have svn:mergeinfo */
    private record Written(String id, long address, long mergeInfo) {}

    /** @param base the revision that the changes were checked against */
    NodeWriter(FSFS store, RevisionFile out, long base, long revision) {
        this.store = store;
        this.out = out;
        this.base = base;
        this.revision = revision;
    }

    void write(DirectEditor.Change root) throws SVNException {
        Written written = node(
                "/", root, store.createRevisionRoot(revision - 1).getRevisionNode("/"), new Branch("0", "0 /"), false);
        out.text(changes.toString());
        out.finish(revision, written.address(), store.getL2PPageSize(), store.getP2LPageSize());
    }

    /** @param old the node that is changed; null for a new one */
    private Written node(
            String path, DirectEditor.Change change, @Nullable FSRevisionNode old, Branch parents, boolean replaces)
            throws SVNException {
        boolean modified = change.text != null || !change.properties.isEmpty();
        if (old != null
                && ((old.getType() == SVNNodeKind.DIR) != change.directory
                        || (modified && old.getCreatedRevision() > base))) {
            throw outOfDate(path);
        }
        Branch branch = old == null ? parents : branchOf(old, path, parents);
        long mergeInfo = old == null ? 0 : old.getMergeInfoCount() - (old.hasMergeInfo() ? 1 : 0);
        String text = change.text != null
                ? change.text.in(revision)
                : old == null ? null : reference(old.getTextRepresentation());
        if (!change.children.isEmpty() || !change.deleted.isEmpty()) {
            Map<String, Bytes> entries = new TreeMap<>(Comparator.comparing(Bytes::of));
            mergeInfo += children(path, change, old, branch, entries);
            text = hash(out, entries, RevisionFile.DIRECTORY_ENTRIES).in(revision);
        }
        String properties = change.storedProperties != null
                ? change.storedProperties.in(revision)
                : old == null ? null : reference(old.getPropsRepresentation());
        boolean hasMergeInfo = old == null ? change.hasMergeInfo : old.hasMergeInfo();
        if (old != null && !change.properties.isEmpty()) {
            Map<String, Bytes> all = Repository.bytesOf(old.getProperties(store));
            change.properties.forEach((name, value) -> all.compute(name, (key, was) -> value.orElse(null)));
            hasMergeInfo = all.containsKey(SVNProperty.MERGE_INFO);
            properties = hash(
                            out,
                            all,
                            change.directory ? RevisionFile.DIRECTORY_PROPERTIES : RevisionFile.FILE_PROPERTIES)
                    .in(revision);
        }
        mergeInfo += hasMergeInfo ? 1 : 0;
        long address = out.address(path.equals("/"));
        String id = (old == null
                        ? Integer.toString(nodes++, 36) + "-" + revision
                        : old.getId().getNodeID()) + "." + branch.copyId() + ".r" + revision + "/" + address;
        out.text("id: " + id + "\ntype: " + kind(change.directory)
                + (old == null ? "\ncount: 0" : "\npred: " + old.getId() + "\ncount: " + (old.getCount() + 1))
                + (text == null ? "" : "\ntext: " + text) + (properties == null ? "" : "\nprops: " + properties)
                + "\ncpath: " + path + "\ncopyroot: " + branch.root()
                + (mergeInfo > 0 ? "\nminfo-cnt: " + mergeInfo : "") + (hasMergeInfo ? "\nminfo-here: y" : "")
                + "\n\n");
        out.endItem(RevisionFile.NODE, path.equals("/"));
        if (old == null || modified) {
            changed(
                    id,
                    replaces ? "replace" : old == null ? "add" : "modify",
                    change.directory,
                    change.text != null,
                    change.storedProperties != null || !change.properties.isEmpty(),
                    change.hasMergeInfo || change.properties.containsKey(SVNProperty.MERGE_INFO),
                    path);
        }
        return new Written(id, address, mergeInfo);
    }

    /** Writes a directory's changed children, fills in all its entries, and returns the change in their mergeinfo count. */
    private long children(
            String path,
            DirectEditor.Change change,
            @Nullable FSRevisionNode old,
            Branch branch,
            Map<String, Bytes> entries)
            throws SVNException {
        Map<String, FSEntry> before = new HashMap<>();
        for (Object entry : old == null ? List.of() : old.getDirEntries(store).values()) {
            before.put(((FSEntry) entry).getName(), (FSEntry) entry);
        }
        long mergeInfo = 0;
        for (String name : change.deleted) {
            FSEntry gone = before.remove(name);
            FSRevisionNode node = gone == null ? null : store.getRevisionNode(gone.getId());
            if (node == null || node.getCreatedRevision() > base) {
                throw outOfDate(HostPaths.join(path, name));
            }
            mergeInfo -= node.getMergeInfoCount();
            if (!change.children.containsKey(name)) {
                changed(
                        node.getId().toString(),
                        "delete",
                        node.getType() == SVNNodeKind.DIR,
                        false,
                        false,
                        false,
                        HostPaths.join(path, name));
            }
        }
        for (Map.Entry<String, DirectEditor.Change> child : change.children.entrySet()) {
            String name = child.getKey();
            FSEntry there = before.remove(name);
            if ((there == null) != child.getValue().added) {
                throw outOfDate(HostPaths.join(path, name));
            }
            FSRevisionNode node = there == null ? null : store.getRevisionNode(there.getId());
            Written written =
                    node(HostPaths.join(path, name), child.getValue(), node, branch, change.deleted.contains(name));
            mergeInfo += written.mergeInfo() - (node == null ? 0 : node.getMergeInfoCount());
            entries.put(name, Bytes.of(kind(child.getValue().directory) + " " + written.id()));
        }
        before.forEach((name, entry) -> entries.put(name, Bytes.of(entry.getType() + " " + entry.getId())));
        return mergeInfo;
    }

    /**
     * Subversion copies lazily: a node joins its parent's branch when it is first changed there, unless it began a
     * branch itself. That one it keeps, or, if it is reached through a later copy, it gets a new one.
     */
    private Branch branchOf(FSRevisionNode old, String path, Branch parents) throws SVNException {
        String copyId = old.getId().getCopyID();
        if (copyId.equals("0")) {
            return parents;
        }
        FSRevisionNode origin =
                store.createRevisionRoot(old.getCopyRootRevision()).getRevisionNode(old.getCopyRootPath());
        if (!origin.getId().getNodeID().equals(old.getId().getNodeID())) {
            return parents;
        }
        String root = old.getCopyRootRevision() + " " + old.getCopyRootPath();
        return new Branch(
                copyId.equals(parents.copyId()) || old.getCreatedPath().equals(path)
                        ? copyId
                        : Integer.toString(copies++, 36) + "-" + revision,
                root);
    }

    private void changed(
            String id,
            String action,
            boolean directory,
            boolean text,
            boolean properties,
            boolean mergeInfo,
            String path) {
        changes.append(id)
                .append(' ')
                .append(action)
                .append('-')
                .append(kind(directory))
                .append(' ')
                .append(text)
                .append(' ')
                .append(properties)
                .append(' ')
                .append(store.getDBFormat() >= 7 ? mergeInfo + " " : "")
                .append(path)
                .append("\n\n");
    }

    private @Nullable String reference(@Nullable FSRepresentation existing) {
        return existing == null ? null : existing.getStringRepresentation(store.getDBFormat());
    }

    private static String kind(boolean directory) {
        return directory ? "dir" : "file";
    }

    private static SVNException outOfDate(String path) {
        return new SVNException(
                SVNErrorMessage.create(SVNErrorCode.FS_TXN_OUT_OF_DATE, "''{0}'' is out of date", path));
    }

    /** Writes properties or directory entries as one item. */
    static DirectEditor.Stored hash(RevisionFile out, Map<String, Bytes> pairs, int type) {
        byte[] text = serialize(pairs);
        DirectEditor.Stored stored =
                new DirectEditor.Stored(out.address(false), text.length, text.length, Md5.of(text));
        out.text("PLAIN\n");
        out.write(text);
        out.text("ENDREP\n");
        out.endItem(type, false);
        return stored;
    }

    static byte[] serialize(Map<String, Bytes> pairs) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        pairs.forEach((name, value) -> {
            text.writeBytes(("K " + name.getBytes(UTF_8).length + "\n" + name + "\nV " + value.length() + "\n")
                    .getBytes(UTF_8));
            text.writeBytes(value.toArray());
            text.write('\n');
        });
        text.writeBytes("END\n".getBytes(US_ASCII));
        return text.toByteArray();
    }
}
