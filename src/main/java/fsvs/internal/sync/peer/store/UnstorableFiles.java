package fsvs.internal.sync.peer.store;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import java.io.InputStream;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The contents of the files that a peer's file system cannot hold under their own names, each named after its MD5. */
public record UnstorableFiles(String folder) {
    private String fileOf(Md5 md5) {
        return HostPaths.join(folder, md5.toString());
    }

    /** Stores a content durably. It fails if the bytes do not have this MD5. */
    public void put(Md5 md5, InputStream bytes) {
        HostFiles.makeDirectories(folder, 0700, 0700);
        HostFiles.replace(
                fileOf(md5),
                0600,
                /* durable= */ true,
                file -> {
                    Hasher hasher = Hasher.plain();
                    Streams.copy(bytes, ByteSink.both(hasher, ByteSink.of(file.output(), () -> {})));
                    if (!hasher.finish().md5().equals(md5)) {
                        throw new Failure("A file changed while it was read; run the command again.");
                    }
                });
    }

    public boolean has(Md5 md5) {
        return HostFiles.exists(fileOf(md5));
    }

    public @Nullable OpenFile open(Md5 md5) {
        return HostFiles.open(fileOf(md5));
    }

    long sizeOf(Md5 md5) {
        Stat stat = HostFiles.stat(fileOf(md5));
        return stat == null ? 0 : stat.size();
    }

    /** Removes all but the wanted contents. The supplier is called only if the folder is not empty. */
    public void keepOnly(Supplier<Stream<Md5>> wanted) {
        sweep(folder, wanted);
    }

    static void sweep(String folder, Supplier<Stream<Md5>> wanted) {
        Set<String> names = new HashSet<>(HostFiles.list(folder));
        if (!names.isEmpty()) {
            wanted.get().forEach(md5 -> names.remove(md5.toString()));
            names.forEach(name -> HostFiles.remove(HostPaths.join(folder, name)));
        }
    }

    /** A folder of the peer's for contents that are needed only during one exchange. */
    public static UnstorableFiles spare(Peer peer) {
        return new UnstorableFiles(peer.file("spare"));
    }
}
