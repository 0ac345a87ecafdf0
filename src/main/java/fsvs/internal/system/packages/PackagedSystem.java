package fsvs.internal.system.packages;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A system with its package databases.
 *
 * @param root empty for the running system
 */
public record PackagedSystem(String root, List<PackageDatabase> databases) {
    public static final TreePath ETC = TreePath.of("etc");

    /** The system at a root, which may have no database. */
    public static PackagedSystem at(String directory) {
        String root = directory.equals("/") ? "" : directory;
        return of(root, new DpkgDatabase(root));
    }

    /** The running system as its programs see it with some variables, of which one can move the database of dpkg. */
    public static PackagedSystem running(Map<String, String> environment) {
        String admin = environment.getOrDefault("DPKG_ADMINDIR", "");
        return admin.isEmpty() ? at("/") : of("", new DpkgDatabase("", admin));
    }

    private static PackagedSystem of(String root, DpkgDatabase dpkg) {
        List<PackageDatabase> databases = new ArrayList<>();
        if (dpkg.exists()) {
            databases.add(dpkg);
        }
        RpmDatabase.find(root).ifPresent(databases::add);
        PacmanDatabase pacman = new PacmanDatabase(root);
        if (pacman.exists()) {
            databases.add(pacman);
        }
        return new PackagedSystem(root, databases);
    }

    /** The system whose root or /etc a resolved directory is; empty for any other, and if there is no package database. */
    public static Optional<PackagedSystem> ofTree(String directory) {
        boolean isEtc = HostPaths.name(directory).equals("etc");
        if (!isEtc && !HostFiles.isDirectory(HostPaths.join(directory, "etc"))) {
            return Optional.empty();
        }
        PackagedSystem system = at(isEtc ? HostPaths.parent(directory) : directory);
        return system.databases().isEmpty() ? Optional.empty() : Optional.of(system);
    }

    /** A text that stays the same for as long as the databases do. Taking it runs no program. */
    public String stamp() {
        StringBuilder stamp = new StringBuilder();
        for (PackageDatabase database : databases) {
            for (String file : database.stateFiles()) {
                Stat stat = HostFiles.stat(root + file);
                // Merely reading an SQLite database creates its empty log.
                if (stat != null && (stat.size() > 0 || stat.isDirectory())) {
                    // SQLite also sets the owner of its files whenever root opens them.
                    Instant changed = file.contains(".sqlite") ? stat.mtime() : stat.ctime();
                    stamp.append(file + " " + stat.inode() + " " + stat.size() + " " + changed.getEpochSecond() + "."
                            + changed.getNano() + "\n");
                }
            }
        }
        return stamp.toString();
    }

    /** Where ucf keeps the newest vendor text of a file, if it does. */
    public String ucfCacheOf(TreePath file) {
        return root + "/var/lib/ucf/cache/:" + file.toString().replace('/', ':');
    }

    /** The links below /etc by which Debian's packages have enabled their own units. */
    public List<TreePath> linksEnabledByPackages() {
        List<TreePath> links = new ArrayList<>();
        Map.of("helper", "system", "user-helper", "user").forEach((helper, scope) -> {
            String notes = root + "/var/lib/systemd/deb-systemd-" + helper + "-enabled";
            for (String note : PackageTools.filesIn(notes, name -> !name.endsWith(".dsh-also"))) {
                for (String link :
                        HostFiles.isDirectory(note) ? PackageTools.filesIn(note, name -> true) : List.of(note)) {
                    links.add(TreePath.of("etc/systemd/" + scope + link.substring(notes.length())));
                }
            }
        });
        return links;
    }
}
