package fsvs.internal.system.packages;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** The database of dpkg, with apt's marks and the files that ucf manages. */
final class DpkgDatabase implements PackageDatabase {
    private static final String ADMIN = "/var/lib/dpkg";
    private static final String APT_MARKS = "/var/lib/apt/extended_states";
    private static final String UCF = "/var/lib/ucf";

    /** A line for each package, and below it one for each conffile, which dpkg begins with a space. */
    private static final String FORMAT =
            "${binary:Package}\\t${Architecture}\\t${Version}\\t${Status}\\n${Conffiles}\\n";

    private final String root;
    private final String admin;

    /** @param root of the system; empty for this one */
    DpkgDatabase(String root) {
        this(root, root + ADMIN);
    }

    /** @param admin the folder of the database */
    DpkgDatabase(String root, String admin) {
        this.root = root;
        this.admin = admin;
    }

    boolean exists() {
        return HostFiles.exists(admin + "/status");
    }

    @Override
    public PackageFormat format() {
        return PackageFormat.DPKG;
    }

    @Override
    public List<String> stateFiles() {
        return List.of(ADMIN + "/status", ADMIN + "/updates", ADMIN + "/arch", APT_MARKS, UCF + "/hashfile");
    }

    @Override
    public Contents read(Predicate<InstalledPackage> known) {
        String answer = PackageTools.query(List.of("dpkg-query", "--admindir=" + admin, "-W", "-f", FORMAT));
        DpkgListing listing = DpkgListing.parse(answer, PackageTools.text(root + APT_MARKS));
        List<ShippedFile> files = new ArrayList<>();
        Set<String> unread = new HashSet<>();
        for (InstalledPackage one : listing.packages()) {
            if (known.test(one)) {
                unread.add(one.id());
            } else {
                files.addAll(plainFilesOf(one.id()));
            }
        }
        // Later entries win, and the lists of files name the conffiles too.
        files.addAll(listing.conffiles());
        files.addAll(DpkgListing.ucfFiles(
                PackageTools.text(root + UCF + "/hashfile"), PackageTools.text(root + UCF + "/registry")));
        List<String> foreign = new ArrayList<>(PackageTools.lines(PackageTools.text(admin + "/arch")));
        foreign.remove(listing.nativeArchitecture());
        return new Contents(listing.packages(), foreign, files, unread);
    }

    private List<ShippedFile> plainFilesOf(String id) {
        String stem = admin + "/info/" + id;
        String list = PackageTools.text(stem + ".list");
        if (!list.contains("/etc/")) {
            return List.of();
        }
        Map<String, String> digests = new HashMap<>();
        for (String line : PackageTools.lines(PackageTools.text(stem + ".md5sums"))) {
            if (line.startsWith("  etc/", 32)) {
                digests.put("/" + line.substring(34), line.substring(0, 32));
            }
        }
        List<ShippedFile> files = new ArrayList<>();
        for (String line : PackageTools.lines(list)) {
            TreePath path = line.startsWith("/etc/") ? ShippedFile.pathOf(line) : null;
            // The list does not tell a link from a directory.
            if (path != null && (digests.containsKey(line) || HostPaths.readLink(root + line) != null)) {
                VendorDigest digest = VendorDigest.parse(digests.getOrDefault(line, ""));
                files.add(new ShippedFile(path, id, FileOrigin.PLAIN, digest, null));
            }
        }
        return files;
    }

    @Override
    public List<String> cachedArchives(InstalledPackage wanted) {
        return PackageTools.filesIn(root + "/var/cache/apt/archives", name -> isArchiveOf(name, wanted));
    }

    @Override
    public boolean isArchiveOf(String fileName, InstalledPackage wanted) {
        // An archive that was not made by Debian's tools may have any name, but rarely one with an underscore.
        return fileName.endsWith(".deb")
                && (fileName.contains(wanted.name() + "_")
                        || (!fileName.contains("_") && fileName.contains(wanted.name())));
    }

    @Override
    public String unpackCommand() {
        return "dpkg-deb --fsys-tarfile \"$1\"";
    }

    @Override
    public Program downloader(InstalledPackage wanted, String folder) {
        return Program.of(List.of(
                        "apt-get",
                        "-qq",
                        "-o",
                        "Dir=" + root + "/",
                        "download",
                        "--",
                        wanted.id() + "=" + wanted.version()))
                .in(folder, Map.of());
    }
}
