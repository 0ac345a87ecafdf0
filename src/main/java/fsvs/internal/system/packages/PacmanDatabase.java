package fsvs.internal.system.packages;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The database of pacman. It is read from its files, since pacman prints no digests. */
final class PacmanDatabase implements PackageDatabase {
    private static final String LOCAL = "/var/lib/pacman/local";
    private static final String SETTINGS = "/etc/pacman.conf";

    private final String root;

    PacmanDatabase(String root) {
        this.root = root;
    }

    boolean exists() {
        return HostFiles.isDirectory(root + LOCAL);
    }

    @Override
    public PackageFormat format() {
        return PackageFormat.PACMAN;
    }

    /** A new reason changes only one package's file, but the lock comes and goes in the database's top folder. */
    @Override
    public List<String> stateFiles() {
        return List.of(LOCAL, HostPaths.parent(LOCAL), SETTINGS);
    }

    @Override
    public Contents read(Predicate<InstalledPackage> known) {
        Set<String> held = ignoredPackages(PackageTools.text(root + SETTINGS));
        List<InstalledPackage> packages = new ArrayList<>();
        List<ShippedFile> files = new ArrayList<>();
        Set<String> unread = new HashSet<>();
        for (String folder : PackageTools.filesIn(root + LOCAL, name -> name.contains("-"))) {
            String description = PackageTools.text(folder + "/desc");
            List<String> name = section(description, "%NAME%");
            List<String> version = section(description, "%VERSION%");
            if (name.isEmpty() || version.isEmpty()) {
                throw new Failure(folder + "/desc is missing or damaged.");
            }
            InstalledPackage one = new InstalledPackage(
                    PackageFormat.PACMAN,
                    name.getFirst(),
                    version.getFirst(),
                    InstalledPackage.INSTALLED,
                    !section(description, "%REASON%").contains("1"),
                    held.contains(name.getFirst()));
            packages.add(one);
            if (known.test(one)) {
                unread.add(one.id());
            } else {
                files.addAll(files(one.id(), PackageTools.text(folder + "/files")));
            }
        }
        return new Contents(packages, List.of(), files, unread);
    }

    /** The entries of /etc in a package's {@code files}, and then its config files. */
    static List<ShippedFile> files(String id, String text) {
        List<ShippedFile> files = new ArrayList<>();
        for (String line : section(text, "%FILES%")) {
            TreePath path = line.startsWith("etc/") && !line.endsWith("/") ? ShippedFile.pathOf("/" + line) : null;
            if (path != null) {
                files.add(new ShippedFile(path, id, FileOrigin.PLAIN, null, null));
            }
        }
        for (String line : section(text, "%BACKUP%")) {
            int tab = line.lastIndexOf('\t');
            TreePath path = tab < 0 ? null : ShippedFile.pathOf("/" + line.substring(0, tab));
            VendorDigest digest = VendorDigest.parse(line.substring(tab + 1));
            if (path != null && digest != null) {
                files.add(new ShippedFile(path, id, FileOrigin.PACMAN, digest, null));
            }
        }
        return files;
    }

    /** The lines between a heading and the next empty line. */
    private static List<String> section(String text, String heading) {
        int start = text.startsWith(heading + "\n") ? 0 : text.indexOf("\n" + heading + "\n");
        if (start < 0) {
            return List.of();
        }
        int from = text.indexOf('\n', start + 1) + 1;
        int end = text.indexOf("\n\n", from - 1);
        return PackageTools.lines(text.substring(from, end < 0 ? text.length() : Math.max(from, end)));
    }

    static Set<String> ignoredPackages(String settings) {
        Set<String> names = new HashSet<>();
        for (String line : PackageTools.lines(settings)) {
            String[] sides = line.split("#", -1)[0].split("=", 2);
            if (sides.length == 2 && sides[0].strip().equals("IgnorePkg")) {
                names.addAll(List.of(sides[1].strip().split("\\s+", 0)));
            }
        }
        return names;
    }

    @Override
    public List<String> cachedArchives(InstalledPackage wanted) {
        return PackageTools.filesIn(root + "/var/cache/pacman/pkg", name -> isArchiveOf(name, wanted));
    }

    @Override
    public boolean isArchiveOf(String fileName, InstalledPackage wanted) {
        return fileName.startsWith(wanted.name())
                && !fileName.endsWith(".sig")
                && fileName.matches(Pattern.quote(wanted.name()) + "(-[^-]*){0,3}\\.pkg\\.tar(\\.\\w+)?");
    }

    /** Tar tells the compression only from a file, and bsdtar may be missing. */
    @Override
    public String unpackCommand() {
        return """
                case $1 in
                    *.zst) zstd -dcq ;;
                    *.xz) xz -dc ;;
                    *.gz) gzip -dc ;;
                    *.bz2) bzip2 -dc ;;
                    *) cat ;;
                esac <"$1"
                """;
    }

    @Override
    public Program downloader(InstalledPackage wanted, String folder) {
        List<String> words = new ArrayList<>(List.of("pacman", "-Swddq", "--noconfirm", "--cachedir", folder));
        if (!root.isEmpty()) {
            words.addAll(List.of("--config", root + SETTINGS, "--dbpath", root + HostPaths.parent(LOCAL)));
        }
        words.addAll(List.of("--", wanted.id() + "=" + wanted.version()));
        return Program.of(words);
    }
}
