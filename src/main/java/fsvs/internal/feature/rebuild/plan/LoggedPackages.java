package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.feature.history.PackageChange;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackageFormat;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The packages that the messages of a log show as installed, for a history that has no record of them. */
public final class LoggedPackages {
    private static final Pattern NAME = Pattern.compile("(?m)^(?:added |removed |upgraded |[-+])(\\S+) ");

    private LoggedPackages() {}

    /** Whether a message is that of the commit after an install, by our hooks or by etckeeper's. */
    public static boolean isOfAnInstall(String message) {
        return message.startsWith("Changes made by: ") || message.contains("Package changes:\n");
    }

    /**
     * A package counts as asked for if the command of its install names it. Where that names none of the new packages, all
     * count but libraries.
     *
     * @param messages the oldest first
     */
    public static PackageRecord of(List<String> messages, PackageFormat format) {
        Map<String, InstalledPackage> packages = new TreeMap<>();
        for (String message : messages) {
            List<PackageChange> changes = NAME.matcher(message)
                    .results()
                    .map(line -> line.group(1))
                    .distinct()
                    .flatMap(id -> PackageChange.in(message, id).stream()
                            .filter(change -> change.name().equals(id)))
                    .toList();
            Set<String> typed =
                    Set.copyOf(List.of(message.lines().findFirst().orElse("").split("[\\s\"=:]+", -1)));
            List<InstalledPackage> present = changes.stream()
                    .filter(change -> !change.to().isEmpty())
                    .map(change -> new InstalledPackage(
                            format,
                            change.name(),
                            change.to(),
                            InstalledPackage.INSTALLED,
                            change.from().isEmpty(),
                            false))
                    .toList();
            boolean namesAny = present.stream().anyMatch(one -> typed.contains(one.name()));
            changes.stream().filter(change -> change.to().isEmpty()).forEach(change -> packages.remove(change.name()));
            for (InstalledPackage one : present) {
                if (namesAny
                        ? typed.contains(one.name())
                        : one.requested() && !one.name().startsWith("lib")) {
                    packages.put(
                            one.id(), new InstalledPackage(format, one.id(), one.version(), one.state(), true, false));
                }
            }
        }
        return new PackageRecord(TreePath.ROOT, List.copyOf(packages.values()), List.of(), new TreeMap<>());
    }
}
