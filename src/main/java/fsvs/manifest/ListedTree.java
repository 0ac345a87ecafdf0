package fsvs.manifest;

import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.RevisionTree;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A tree that a manifest is written of. */
interface ListedTree {
    /**
     * One entry.
     *
     * @param content null for a file that has not been read
     * @param inode equal for the names of one hard-linked file; null for a file with one name
     */
    record Member(
            TreePath path,
            Kind kind,
            Metadata metadata,
            long size,
            @Nullable Content content,
            @Nullable Object inode) {}

    /** Null if there is nothing, or only a socket. */
    @Nullable
    Member find(TreePath path);

    List<TreePath> children(TreePath directory);

    /** Writes a file's bytes to a stream, which stays open. */
    void read(Member file, OutputStream to);

    static ListedTree of(Disk disk, FileSystemLimits limits, Monitor monitor) {
        return new ListedTree() {
            @Override
            public @Nullable Member find(TreePath path) {
                Found found = disk.find(path);
                if (found == null) {
                    return null;
                }
                Stat stat = found.stat();
                Metadata metadata = limits.isFat(found)
                        ? stat.basicMetadata().withMode(FileSystemLimits.presumedMode(found.kind()))
                        : stat.basicMetadata();
                if (found.kind() != Kind.FILE) {
                    return new Member(path, found.kind(), metadata, 0, found.content(), /* inode= */ null);
                }
                Stat.Inode shared = stat.links() > 1 ? stat.identity() : null;
                return new Member(path, Kind.FILE, metadata, stat.size(), /* content= */ null, shared);
            }

            @Override
            public List<TreePath> children(TreePath directory) {
                return disk.list(directory).stream().map(directory::child).toList();
            }

            @Override
            public void read(Member file, OutputStream to) {
                OpenFile open = disk.openFile(file.path());
                if (open == null || Streams.copy(open.input(file.size()), to, file.size(), monitor) != file.size()) {
                    throw new Failure("\"" + file.path().under(disk.root())
                            + "\" changed while it was read; run the command again.");
                }
            }
        };
    }

    static ListedTree of(RevisionTree tree) {
        Map<TreePath, List<TreePath>> children = new HashMap<>();
        tree.entries().keySet().stream()
                .filter(path -> !path.isRoot())
                .forEach(path -> children.computeIfAbsent(path.parent(), key -> new ArrayList<>())
                        .add(path));
        return new ListedTree() {
            @Override
            public @Nullable Member find(TreePath path) {
                Entry entry = tree.entries().get(path);
                if (entry == null) {
                    return null;
                }
                Bytes token = entry.kind() == Kind.FILE ? entry.metadata().get(Attribute.HARD_LINK) : null;
                Object inode = token == null ? null : List.of(token, entry.content());
                return new Member(path, entry.kind(), entry.metadata(), tree.size(path), entry.content(), inode);
            }

            @Override
            public List<TreePath> children(TreePath directory) {
                return children.getOrDefault(directory, List.of());
            }

            @Override
            public void read(Member file, OutputStream to) {
                tree.read(file.path(), to);
            }
        };
    }
}
