package fsvs.hook;

import fsvs.config.UrlSpec;
import fsvs.posix.HostFiles;
import fsvs.tree.OsText;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.UUID;

/** Keeps the hosts of one server from all committing in the same minute. */
public final class Spread {
    private Spread() {}

    /**
     * How long this host waits: less than the window, the same on every day, and not at all if it has no server. Hosts
     * may share a name or a URL, and clones share /etc/machine-id, so the first two together decide.
     */
    public static Duration delay(WorkingCopy copy, Duration window) {
        List<String> servers = copy.urls().all().stream()
                .filter(url -> url.localPath() == null)
                .map(UrlSpec::shown)
                .toList();
        if (servers.isEmpty()) {
            return Duration.ZERO;
        }
        byte[] name = Objects.requireNonNullElse(HostFiles.read("/proc/sys/kernel/hostname"), new byte[0]);
        return delay(OsText.decode(name) + String.join("\n", servers), window);
    }

    static Duration delay(String host, Duration window) {
        // Not a checksum: that would put hosts with consecutive numbers into clusters.
        long hash = UUID.nameUUIDFromBytes(OsText.encode(host)).getLeastSignificantBits();
        return window.isZero() ? Duration.ZERO : Duration.ofMillis(Math.floorMod(hash, window.toMillis()));
    }
}
