package fsvs.internal.sync.peer.store;

import fsvs.disk.Disk;
import fsvs.posix.MountTable;
import fsvs.scan.Scan;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;

/** Keeps a peer from taking a file system that is no longer mounted for deleted files, which would then go everywhere. */
final class MountGuard {
    private static final SealedFile FORMAT = new SealedFile("peer-mounts", 1, "Remove it.");

    private MountGuard() {}

    /** Fails if a scan shows deletions where something was mounted before; else notes what is mounted now. */
    static void check(Peer peer, Disk disk, Scan scan) {
        Optional<NavigableMap<TreePath, String>> table = MountTable.within(disk.root());
        if (table.isEmpty()) {
            return;
        }
        List<TreePath> now =
                List.copyOf(table.get().tailMap(TreePath.ROOT, false).keySet());
        String file = peer.file("mounts");
        List<TreePath> before = Objects.requireNonNullElse(FORMAT.read(file, in -> in.list(Decoder::path)), List.of());
        for (TreePath mount : before) {
            if (!now.contains(mount)
                    && mount.subtreeOf(scan.changes()).values().stream().anyMatch(change -> change.found() == null)) {
                throw new Failure(
                        "\"" + mount.under(disk.root()) + "\" is no longer mounted.\nMount it; or, to delete its"
                                + " entries on every peer, remove " + file + ".");
            }
        }
        if (!now.equals(before) && !peer.isInspected()) {
            FORMAT.write(file, new Encoder().list(now, Encoder::path));
        }
    }
}
