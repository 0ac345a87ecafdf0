package fsvs.internal.engine.snapshots;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Stat;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.security.MessageDigest;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One folder of a series, as {@code stat} sees it. */
final class Snapshot implements AutoCloseable {
    private final Disk disk;
    private final NavigableMap<TreePath, Found> entries = new TreeMap<>();
    private final Map<Stat.Inode, Found> inodes = new HashMap<>();

    Snapshot(String folder, Fidelity fidelity, Monitor monitor) {
        disk = new Disk(folder, fidelity);
        entries.put(TreePath.ROOT, requireNonNull(disk.find(TreePath.ROOT)));
        monitor.begin("Scanning", 0, 0);
        disk.walk(TreePath.ROOT, found -> {
            entries.put(found.path(), found);
            if (!found.isDirectory()) {
                inodes.putIfAbsent(found.stat().identity(), found);
            }
            monitor.advance(1, 0);
            return true;
        });
    }

    Disk disk() {
        return disk;
    }

    NavigableMap<TreePath, Found> entries() {
        return entries;
    }

    Stat root() {
        return entries.firstEntry().getValue().stat();
    }

    /** The name that a file of another snapshot has here, its own if possible; null if they share no inode. */
    @Nullable
    Found sameInode(Found other) {
        Found samePath = entries.get(other.path());
        return samePath != null
                        && samePath.stat().identity().equals(other.stat().identity())
                ? samePath
                : inodes.get(other.stat().identity());
    }

    /** Names this snapshot for good. Rotation renames the folder and changes ctimes and link counts, so those play no part. */
    String id() {
        MessageDigest digest = Md5.newDigest();
        digest.update(OsText.encode(root().inode() + "\0"));
        entries.forEach((path, found) -> {
            Stat stat = found.stat();
            digest.update(OsText.encode(path + "\0" + stat.mode() + " " + stat.uid() + " " + stat.gid() + " "
                    + (stat.isDirectory() ? 0 : stat.size()) + " " + stat.mtime() + "\0"));
        });
        return Md5.ofDigest(digest.digest()).toString();
    }

    @Override
    public void close() {
        disk.close();
    }
}
