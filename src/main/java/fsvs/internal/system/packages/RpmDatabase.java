package fsvs.internal.system.packages;

import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The database of rpm, with dnf's reasons and version locks. */
final class RpmDatabase implements PackageDatabase {
    /** Each distribution puts it elsewhere; the last place is Debian's. */
    private static final List<String> FOLDERS = List.of("/usr/lib/sysimage/rpm", "/var/lib/rpm", "/root/.rpmdb");

    private static final List<String> MAIN_FILES = List.of("rpmdb.sqlite", "Packages.db", "Packages");
    private static final String PACKAGE_FORMAT = "%{NAME}.%{ARCH} %{EVR}\\n";
    private static final String FILE_FORMAT = "[%{=NAME}.%{=ARCH}\\t%{FILEFLAGS}\\t%{FILEMODES}\\t%{FILEUSERNAME}"
            + "\\t%{FILEGROUPNAME}\\t%{FILEDIGESTS}\\t%{FILENAMES}\\n]";

    /** The shell takes one command of at most 128 KiB. */
    private static final int NAMES_PER_QUERY = 1000;

    private static final int CONFIG = 1;
    private static final int GHOST = 64;

    private final String root;
    private final String folder;

    private RpmDatabase(String root, String folder) {
        this.root = root;
        this.folder = folder;
    }

    static Optional<PackageDatabase> find(String root) {
        for (String folder : FOLDERS) {
            for (String file : MAIN_FILES) {
                if (HostFiles.exists(root + folder + "/" + file)) {
                    return Optional.of(new RpmDatabase(root, folder));
                }
            }
        }
        return Optional.empty();
    }

    @Override
    public PackageFormat format() {
        return PackageFormat.RPM;
    }

    @Override
    public List<String> stateFiles() {
        List<String> files = new ArrayList<>(DnfMarks.FILES);
        MAIN_FILES.forEach(name -> files.add(folder + "/" + name));
        files.add(folder + "/rpmdb.sqlite-wal");
        return files;
    }

    @Override
    public Contents read(Predicate<InstalledPackage> known) {
        DnfMarks marks = DnfMarks.read(root);
        List<InstalledPackage> packages = new ArrayList<>();
        Set<String> unread = new HashSet<>();
        Set<String> wanted = new TreeSet<>();
        for (String line : PackageTools.lines(query(PACKAGE_FORMAT, List.of("-a")))) {
            String[] fields = line.split(" ", 2);
            if (fields.length != 2) {
                throw new Failure("rpm has printed a line that is no package: " + line);
            }
            InstalledPackage one = marks.packageOf(fields[0], fields[1]);
            packages.add(one);
            if (known.test(one)) {
                unread.add(one.id());
            } else if (!one.architecture().equals("(none)")) {
                wanted.add(one.id());
            }
        }
        unread.removeAll(wanted);
        List<ShippedFile> files = new ArrayList<>();
        List<String> names = List.copyOf(wanted);
        for (int from = 0; from < names.size(); from += NAMES_PER_QUERY) {
            files.addAll(files(
                    query(FILE_FORMAT, names.subList(from, Math.min(names.size(), from + NAMES_PER_QUERY)))));
        }
        return new Contents(packages, List.of(), files, unread);
    }

    private String query(String format, List<String> selection) {
        List<String> words = new ArrayList<>(List.of(
                "rpm", "--dbpath", root + folder, "--nodigest", "--nosignature", "-q", "--queryformat", format));
        words.addAll(selection);
        return PackageTools.query(words);
    }

    /** The config files and the other entries of /etc in an answer to {@link #FILE_FORMAT}. */
    static List<ShippedFile> files(String answer) {
        List<ShippedFile> files = new ArrayList<>();
        for (String line : PackageTools.lines(answer)) {
            String[] fields = line.split("\t", 7);
            // The rest of a name with a line break is no row.
            int flags = fields.length == 7 ? numberOr(fields[1], -1) : -1;
            if (flags < 0 || ((flags & CONFIG) == 0 && !fields[6].startsWith("/etc/"))) {
                continue;
            }
            TreePath path = ShippedFile.pathOf(fields[6]);
            int mode = numberOr(fields[2], 0);
            // A ghost is a name that a package claims, and whose content others write.
            if (path != null && (flags & GHOST) == 0 && Kind.ofMode(mode) != Kind.DIRECTORY) {
                VendorDigest digest = Kind.ofMode(mode) == Kind.FILE ? VendorDigest.parse(fields[5]) : null;
                files.add(new ShippedFile(
                        path,
                        fields[0],
                        (flags & CONFIG) != 0 && digest != null ? FileOrigin.RPM : FileOrigin.PLAIN,
                        digest,
                        digest == null ? null : new FilePermissions(mode & 07777, fields[3], fields[4])));
            }
        }
        return files;
    }

    private static int numberOr(String text, int otherwise) {
        try {
            return Integer.parseInt(text);
        } catch (NumberFormatException e) {
            return otherwise;
        }
    }

    @Override
    public List<String> cachedArchives(InstalledPackage wanted) {
        return Stream.of("/var/cache/dnf", "/var/cache/libdnf5")
                .flatMap(cache -> PackageTools.filesIn(root + cache, name -> true).stream())
                .flatMap(source ->
                        PackageTools.filesIn(source + "/packages", name -> isArchiveOf(name, wanted)).stream())
                .toList();
    }

    @Override
    public boolean isArchiveOf(String fileName, InstalledPackage wanted) {
        return fileName.endsWith(".rpm") && fileName.matches(Pattern.quote(wanted.name()) + "(-[^-]*){0,2}\\.rpm");
    }

    @Override
    public String unpackCommand() {
        return "rpm2cpio \"$1\"";
    }

    @Override
    public Program downloader(InstalledPackage wanted, String destination) {
        String spec = wanted.name() + "-" + wanted.version() + "." + wanted.architecture();
        List<String> words = new ArrayList<>(List.of("dnf", "-q", "download", "--destdir", destination, spec));
        if (!root.isEmpty()) {
            words.add("--installroot=" + root);
        }
        return Program.of(words);
    }
}
