package fsvs.internal.feature.watch;

import fsvs.internal.base.events.LocalSocket;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.spool.Lock;
import fsvs.tree.Failure;
import java.util.List;

/** The lock and the socket of a copy's one watcher, which lie in the spool. */
final class WatcherEndpoint implements AutoCloseable {
    private final Lock lock;
    private final String address;
    private final LocalSocket socket;
    private final FileStamps files;

    /** Another watcher holds the lock. */
    static final class Taken extends Failure {
        private static final long serialVersionUID = 1L;

        Taken(String root, String holder) {
            super("\"" + root + "\" is watched already, by " + holder + ".");
        }
    }

    WatcherEndpoint(CopyLocation place) {
        String file = place.spool().file("watcher.lock");
        if (!HostFiles.isDirectory(HostPaths.parent(file))) {
            throw new Failure("The spool of \"" + place.root()
                    + "\" is missing. Mount it, make the first commit, or run \"fsvs sync-repos\".");
        }
        Lock taken = Lock.tryTake(file, "watch");
        if (taken == null) {
            throw new Taken(place.root(), Lock.holderOf(file));
        }
        this.lock = taken;
        this.address = place.spool().file(WatcherLink.SOCKET);
        try {
            this.socket = LocalSocket.listen(address);
        } catch (Failure e) {
            lock.close();
            throw e;
        }
        this.files = FileStamps.of(List.of(file, address));
    }

    LocalSocket socket() {
        return socket;
    }

    /** False once the spool has been removed, put back from a backup or hidden by a mount. */
    boolean stands() {
        return files.holds();
    }

    @Override
    public void close() {
        try (lock;
                socket) {
            if (stands()) {
                HostFiles.remove(address);
            }
        }
    }
}
