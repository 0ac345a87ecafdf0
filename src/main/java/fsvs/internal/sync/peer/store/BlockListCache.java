package fsvs.internal.sync.peer.store;

import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import java.io.InputStream;
import java.util.stream.Stream;

/**
 * The blocks of a peer's large files, and of their last few versions, by the MD5 of the whole. It is a cache: a file
 * whose earlier blocks are not known travels whole.
 */
public final class BlockListCache {
    /** How many of a path's latest edits keep their block lists. */
    private static final int KEPT = 8;

    private final Peer peer;
    private final String folder;

    BlockListCache(Peer peer) {
        this.peer = peer;
        this.folder = peer.file("blocks");
    }

    private String fileOf(Md5 md5) {
        return HostPaths.join(folder, md5.toString());
    }

    /** The stored block list of a content; empty if there is none. */
    public Blocks stored(Md5 md5) {
        try (OpenFile file = HostFiles.open(fileOf(md5))) {
            Blocks blocks = file == null || file.stat().size() > HostFiles.READ_LIMIT
                    ? null
                    : Blocks.parse(HostFiles.readAll(file));
            return blocks == null ? Blocks.NONE : blocks;
        }
    }

    /** The block list of a file that the peer holds, which is read if need be. It is empty for a small file. */
    public Blocks of(Entry file) {
        long size = peer.sizeOf(file.path());
        if (size < Blocks.MINIMUM_FILE_SIZE || !(file.content() instanceof Content.File(Md5 md5))) {
            return Blocks.NONE;
        }
        Blocks blocks = stored(md5);
        if (blocks.size() == size) {
            return blocks;
        }
        OpenFile bytes = peer.open(file);
        Hasher.Result read = bytes == null ? null : cut(bytes.input(size));
        return read != null && read.md5().equals(md5) ? read.blocks() : Blocks.NONE;
    }

    /** Stores the block list of a large file that a scan has found, and tells {@code found} its MD5. */
    void learn(Found found) {
        if (found.kind() == Kind.FILE
                && found.stat().size() >= Blocks.MINIMUM_FILE_SIZE
                && !(found.isContentAtHand()
                        && found.content() instanceof Content.File(Md5 md5)
                        && HostFiles.exists(fileOf(md5)))) {
            found.assume(new Content.File(cut(found.input()).md5()));
        }
    }

    private Hasher.Result cut(InputStream bytes) {
        Hasher hasher = Hasher.withBlocks();
        Streams.copy(bytes, hasher, Long.MAX_VALUE, peer.monitor());
        Hasher.Result result = hasher.finish();
        put(result.md5(), result.blocks());
        return result;
    }

    void put(Md5 md5, Blocks blocks) {
        if (!blocks.isEmpty() && !peer.isInspected()) {
            HostFiles.makeDirectories(folder, 0700, 0700);
            HostFiles.replace(
                    fileOf(md5), 0600, /* durable= */ false, file -> Streams.write(file.output(), blocks.toText()));
        }
    }

    void sweep() {
        UnstorableFiles.sweep(
                folder, () -> peer.catalog().versions().values().stream().flatMap(BlockListCache::recent));
    }

    private static Stream<Md5> recent(PeerVersion version) {
        Stream<PathEdit> latest = version.history().edits().reversed().stream().limit(KEPT);
        return Stream.concat(Stream.ofNullable(version.md5()), latest.flatMap(edit -> Stream.ofNullable(edit.md5())));
    }
}
