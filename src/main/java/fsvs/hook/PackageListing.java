package fsvs.hook;

import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostFiles;
import fsvs.tree.OsText;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/** The installed packages with their versions, as the machine's package managers list them. */
record PackageListing(SortedMap<String, String> versions) {
    /** By the database that must exist, a command that prints one "NAME VERSION" a line. */
    private static final Map<String, String> QUERIES = Map.of(
            "/var/lib/dpkg/status",
                    "dpkg-query -W -f '${db:Status-Status} ${binary:Package} ${Version}\\n' | sed -n '/^config-files /d; /^not-installed /d; s/^[^ ]* //p'",
            "/var/lib/rpm", "rpm -qa --queryformat '%{NAME}.%{ARCH} %{EVR}\\n'",
            "/var/lib/pacman/local", "pacman -Q");

    static PackageListing installed() {
        ByteArrayOutputStream listing = new ByteArrayOutputStream();
        QUERIES.forEach((database, query) -> {
            if (HostFiles.exists(database)) {
                ProgramRunner.shell("PATH=$PATH:/usr/bin:/bin; " + query)
                        .errors(ProgramRunner.Errors.DISCARDED)
                        .outputTo(listing)
                        .run();
            }
        });
        return parse(OsText.decode(listing.toByteArray()));
    }

    /** Several versions of one name, as of kernels, are joined. */
    static PackageListing parse(String listing) {
        SortedMap<String, String> versions = new TreeMap<>();
        listing.lines()
                .sorted()
                .map(line -> line.split(" ", 2))
                .filter(fields -> fields.length == 2)
                .forEach(fields -> versions.merge(fields[0], fields[1], (one, other) -> one + ", " + other));
        return new PackageListing(versions);
    }

    String format() {
        StringBuilder listing = new StringBuilder();
        versions.forEach((name, version) ->
                listing.append(name).append(' ').append(version).append('\n'));
        return listing.toString();
    }

    /** One line for each package that was added, removed or changed since. */
    List<String> changesSince(PackageListing earlier) {
        TreeSet<String> names = new TreeSet<>(versions.keySet());
        names.addAll(earlier.versions.keySet());
        List<String> lines = new ArrayList<>();
        for (String name : names) {
            String before = earlier.versions.get(name);
            String now = versions.get(name);
            if (before == null || now == null) {
                lines.add((before == null ? "added " : "removed ") + name + " " + (before == null ? now : before));
            } else if (!before.equals(now)) {
                lines.add("upgraded " + name + " " + before + " -> " + now);
            }
        }
        return lines;
    }
}
