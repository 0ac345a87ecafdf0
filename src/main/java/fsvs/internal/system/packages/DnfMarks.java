package fsvs.internal.system.packages;

import fsvs.posix.HostFiles;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What dnf knows of packages beyond rpm's database.
 *
 * @param brought each {@code NAME.ARCHITECTURE} that was installed for another package's sake
 * @param locked the names that the versionlock plugin holds
 */
record DnfMarks(Set<String> brought, Set<String> locked) {
    private static final String HISTORY_4 = "/var/lib/dnf/history.sqlite";
    private static final String REASONS_5 = "/usr/lib/sysimage/libdnf5/packages.toml";
    private static final String LOCKS_4 = "/etc/dnf/plugins/versionlock.list";
    private static final String LOCKS_5 = "/etc/dnf/versionlock.toml";
    static final List<String> FILES = List.of(HISTORY_4, HISTORY_4 + "-wal", REASONS_5, LOCKS_4, LOCKS_5);

    /**
     * Dnf 4 is written in Python, so that is there to read its SQLite file; dnf itself would take a second to start. The
     * actions left out are those of a version that goes, and the reasons are dependency, clean and weak dependency.
     */
    private static final String READ_HISTORY = """
            import sqlite3, sys
            rows = sqlite3.connect(sys.argv[1]).execute('''
                select name || '.' || arch, reason from trans_item join rpm using (item_id)
                where action not in (3, 5, 7, 10) order by trans_id''')
            print('\\n'.join(name for name, reason in dict(rows).items() if reason in (1, 3, 4)))
            """;

    static DnfMarks read(String root) {
        DnfMarks marks = parse(
                PackageTools.text(root + REASONS_5),
                PackageTools.text(root + LOCKS_4) + "\n" + PackageTools.text(root + LOCKS_5));
        Optional<String> python = Stream.of("/usr/libexec/platform-python", "/usr/bin/python3")
                .filter(HostFiles::exists)
                .findFirst();
        if (python.isEmpty() || HostFiles.exists(root + REASONS_5) || !HostFiles.exists(root + HISTORY_4)) {
            return marks;
        }
        String names = PackageTools.query(List.of(python.get(), "-I", "-S", "-c", READ_HISTORY, root + HISTORY_4));
        return new DnfMarks(new HashSet<>(PackageTools.lines(names)), marks.locked());
    }

    /**
     * @param reasons the text of dnf 5's {@code packages.toml}
     * @param locks the lines of either kind of version locks
     */
    static DnfMarks parse(String reasons, String locks) {
        return new DnfMarks(
                firstGroups(
                        "\"([^\"\\s]+)\"\\s*(?:]|=\\s*\\{)\\s*reason\\s*=\\s*\"(?:Dependency|Weak Dependency|Clean)\"",
                        reasons),
                firstGroups("(?m)^(?:name\\s*=\\s*\"|\\d+:)?([\\w+][\\w.+-]*?)(?:\"|-[^-\\s]+-[^-\\s]+)\\s*$", locks));
    }

    private static Set<String> firstGroups(String expression, String text) {
        return text.isBlank()
                ? Set.of()
                : Pattern.compile(expression)
                        .matcher(text)
                        .results()
                        .map(found -> found.group(1))
                        .collect(Collectors.toSet());
    }

    InstalledPackage packageOf(String id, String version) {
        String name = id.substring(0, Math.max(0, id.lastIndexOf('.')));
        // Rpm lists signing keys as packages without an architecture.
        boolean requested = !brought.contains(id) && !id.endsWith(".(none)");
        return new InstalledPackage(
                PackageFormat.RPM, id, version, InstalledPackage.INSTALLED, requested, locked.contains(name));
    }
}
