package fsvs.internal.system.installers;

import fsvs.posix.Directory;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.util.Arrays;

/**
 * Keeps Debian's packages from starting their services, by a {@code policy-rc.d} that forbids it. After a kill the ban stays,
 * since the configuration is half built then, and the next run lifts it. The scripts of other packages go through systemctl,
 * which {@link SystemShell} tells that systemd is offline.
 */
public final class ServiceStartBan implements AutoCloseable {
    private static final String NAME = "policy-rc.d";
    private static final String ASIDE = NAME + ".before-fsvs";
    private static final byte[] TEXT = OsText.encode("""
            #!/bin/sh
            # "fsvs rebuild" keeps services from starting. If it was interrupted, run it again; it then removes this file.
            exit 101
            """);

    private final String folder;

    /** Takes over a ban that an interrupted run has left, and imposes none yet. */
    public ServiceStartBan(String systemRoot) {
        this.folder = systemRoot + "/usr/sbin";
    }

    public void impose() {
        if (HostFiles.isDirectory(folder) && !isImposed()) {
            rename(NAME, ASIDE);
            HostFiles.replace(folder + "/" + NAME, 0755, TEXT);
        }
    }

    private boolean isImposed() {
        String file = folder + "/" + NAME;
        return HostPaths.readLink(file) == null && Arrays.equals(HostFiles.read(file), TEXT);
    }

    private void rename(String from, String to) {
        try (Directory directory = Directory.open(folder)) {
            if (directory.stat(Bytes.of(from)) != null) {
                directory.renameIfAbsent(Bytes.of(from), Bytes.of(to));
            }
        }
    }

    @Override
    public void close() {
        if (HostFiles.isDirectory(folder)) {
            if (isImposed()) {
                HostFiles.remove(folder + "/" + NAME);
            }
            rename(ASIDE, NAME);
        }
    }
}
