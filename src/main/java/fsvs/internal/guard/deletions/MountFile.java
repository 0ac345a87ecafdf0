package fsvs.internal.guard.deletions;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.tree.TreePath;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The stored forms of the mounts that a {@link DeletionGuard} remembers. */
public enum MountFile {
    /** That of a working copy or a replica database: each mount point with what is mounted there. */
    USUAL("mounts"),
    /** That of a peer: the mount points, and after them the usual form, which earlier versions neither read nor write. */
    PEER("peer-mounts");

    private final String type;

    MountFile(String type) {
        this.type = type;
    }

    private SealedFile frame() {
        return new SealedFile(type, 1, "Remove it.");
    }

    /** Null if the file does not exist. */
    public @Nullable NavigableMap<TreePath, String> read(String file) {
        return frame().read(file, in -> this == PEER ? decodeOfPeer(in) : decode(in, new TreeMap<>()));
    }

    private static NavigableMap<TreePath, String> decodeOfPeer(Decoder in) {
        NavigableMap<TreePath, String> mounts = new TreeMap<>();
        in.list(Decoder::path).forEach(point -> mounts.put(point, DeletionGuard.UNKNOWN));
        try {
            return decode(in, mounts);
        } catch (IndexOutOfBoundsException endsAfterThePoints) {
            return mounts;
        }
    }

    private static NavigableMap<TreePath, String> decode(Decoder in, NavigableMap<TreePath, String> into) {
        for (int left = in.integer(); left > 0; left--) {
            into.put(in.path(), in.text());
        }
        return into;
    }

    /** Writes the file, unless it holds these mounts already. */
    public void store(String file, NavigableMap<TreePath, String> mounts) {
        if (!mounts.equals(read(file))) {
            Encoder out = this == PEER ? new Encoder().list(mounts.keySet(), Encoder::path) : new Encoder();
            out.list(mounts.entrySet(), (to, mount) -> to.path(mount.getKey()).text(mount.getValue()));
            frame().write(file, out);
        }
    }
}
