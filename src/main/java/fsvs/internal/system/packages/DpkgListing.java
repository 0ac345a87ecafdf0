package fsvs.internal.system.packages;

import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What {@code dpkg-query} has printed.
 *
 * @param conffiles the obsolete ones first, so that the package which has taken one over comes later
 * @param nativeArchitecture that of dpkg itself, or else of the first package that has one
 */
record DpkgListing(List<InstalledPackage> packages, List<ShippedFile> conffiles, String nativeArchitecture) {
    private static final List<String> FLAGS = List.of(" remove-on-upgrade", " obsolete");

    private record Row(String id, String architecture, String version, String wanted, String state) {}

    /** @param aptMarks the text of apt's {@code extended_states} */
    static DpkgListing parse(String answer, String aptMarks) {
        List<Row> rows = new ArrayList<>();
        ArrayDeque<ShippedFile> conffiles = new ArrayDeque<>();
        String own = "";
        for (String line : PackageTools.lines(answer)) {
            if (line.startsWith(" ") && !rows.isEmpty()) {
                addConffile(line, rows.getLast().id(), conffiles);
            } else if (!line.isEmpty()) {
                Row row = row(line);
                rows.add(row);
                if (row.id().equals("dpkg")
                        || (own.isEmpty() && !row.architecture().equals("all"))) {
                    own = row.architecture();
                }
            }
        }
        Set<String> automatic = automatic(aptMarks);
        List<InstalledPackage> packages = new ArrayList<>();
        for (Row row : rows) {
            if (!row.state().equals("not-installed")) {
                packages.add(packageOf(row, own, automatic));
            }
        }
        return new DpkgListing(packages, List.copyOf(conffiles), own);
    }

    private static Row row(String line) {
        String[] fields = line.split("\t", -1);
        String[] status = fields[fields.length - 1].split(" ", -1);
        if (fields.length != 4 || status.length != 3) {
            throw new Failure("dpkg-query has printed a line that is no package: " + line);
        }
        return new Row(fields[0], fields[1], fields[2], status[0], status[2]);
    }

    private static InstalledPackage packageOf(Row row, String own, Set<String> automatic) {
        String name = row.id().split(":", -1)[0];
        // apt files a package for all architectures under the native one.
        boolean brought = automatic.contains(name + ":" + row.architecture())
                || (row.architecture().equals("all") && automatic.contains(name + ":" + own));
        // A pending trigger is no failure: the next run of dpkg takes care of it.
        String state = row.state().startsWith("triggers-") ? InstalledPackage.INSTALLED : row.state();
        return new InstalledPackage(
                PackageFormat.DPKG,
                row.id(),
                row.version(),
                state,
                !brought,
                row.wanted().equals("hold"));
    }

    private static void addConffile(String line, String id, ArrayDeque<ShippedFile> conffiles) {
        String rest = line;
        for (String flag : FLAGS) {
            rest = rest.endsWith(flag) ? rest.substring(0, rest.length() - flag.length()) : rest;
        }
        int space = rest.lastIndexOf(' ');
        TreePath path = space < 1 ? null : ShippedFile.pathOf(rest.substring(1, space));
        // A conffile that was never configured has the word "newconffile" for a digest.
        VendorDigest digest = VendorDigest.parse(rest.substring(space + 1));
        if (path == null || digest == null || line.endsWith(FLAGS.getFirst())) {
            return;
        }
        ShippedFile file = new ShippedFile(path, id, FileOrigin.CONFFILE, digest, null);
        if (rest.equals(line)) {
            conffiles.addLast(file);
        } else {
            conffiles.addFirst(file);
        }
    }

    /** Each {@code NAME:ARCHITECTURE} that apt has installed for another package's sake. */
    private static Set<String> automatic(String aptMarks) {
        Set<String> names = new HashSet<>();
        String name = "";
        String architecture = "";
        for (String line : PackageTools.lines(aptMarks)) {
            if (line.startsWith("Package: ")) {
                name = line.substring("Package: ".length());
            } else if (line.startsWith("Architecture: ")) {
                architecture = line.substring("Architecture: ".length());
            } else if (line.equals("Auto-Installed: 1")) {
                names.add(name + ":" + architecture);
            }
        }
        return names;
    }

    /** The files in ucf's {@code hashfile}, with the packages that its {@code registry} names. */
    static List<ShippedFile> ucfFiles(String hashfile, String registry) {
        Map<String, String> packages = new HashMap<>();
        for (String line : PackageTools.lines(registry)) {
            int slash = line.indexOf('/');
            if (slash > 0) {
                packages.put(line.substring(slash), line.substring(0, slash).strip());
            }
        }
        List<ShippedFile> files = new ArrayList<>();
        for (String line : PackageTools.lines(hashfile)) {
            int slash = Math.max(0, line.indexOf('/'));
            TreePath path = ShippedFile.pathOf(line.substring(slash));
            VendorDigest digest = VendorDigest.parse(line.substring(0, slash).strip());
            if (path != null && digest != null) {
                files.add(new ShippedFile(
                        path, packages.getOrDefault(line.substring(slash), ""), FileOrigin.UCF, digest, null));
            }
        }
        return files;
    }
}
