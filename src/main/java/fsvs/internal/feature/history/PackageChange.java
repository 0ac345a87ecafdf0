package fsvs.internal.feature.history;

import fsvs.internal.system.vendor.PackageListing;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a revision's message says was done to a package.
 *
 * @param action {@code added}, {@code upgraded}, {@code removed}, {@code failed}, or {@code configured} after a failure
 * @param from the version before; empty if there was none
 * @param to the version after; empty if there is none
 */
public record PackageChange(String action, String name, String from, String to) {
    /** What dpkg and rpm put after the name of a package. */
    private static final String ARCHITECTURE =
            "(?::[a-z0-9-]+|\\.(?:noarch|x86_64\\w*|i[3-6]86|aarch64|armv\\w+|ppc64\\w*|s390x?|riscv64|\\(none\\)))?";

    /** The changes of one package, as the hooks list them, or etckeeper did in an imported history. */
    public static List<PackageChange> in(String message, String name) {
        if (!message.contains(name)) {
            return List.of();
        }
        String named = "(" + Pattern.quote(name) + ARCHITECTURE + ")";
        if (message.startsWith("Changes made by: ")
                || message.contains("\n" + PackageListing.UNHOOKED_HEADING + "\n")) {
            return Pattern.compile("(?m)^(added|removed|upgraded|configured|failed) " + named + " (.+?)(?: -> (.+))?$")
                    .matcher(message)
                    .results()
                    .map(PackageChange::ofHook)
                    .toList();
        }
        if (!message.contains("Package changes:\n")) {
            return List.of();
        }
        Map<String, PackageChange> byName = new TreeMap<>();
        Pattern.compile("(?m)^([-+])" + named + " (\\S+)")
                .matcher(message)
                .results()
                .forEach(line -> add(byName, line.group(1), line.group(2), line.group(3)));
        // On RPM systems etckeeper writes EPOCH:NAME-VERSION-RELEASE.ARCHITECTURE, with "(none)" for a missing epoch.
        Pattern.compile("(?m)^([-+])(?:(\\d+|\\(none\\)):)?([^\\s:]+)-([^-\\s]+-[^-\\s]+)(\\.[\\w()]+)$")
                .matcher(message)
                .results()
                .filter(line -> name.equals(line.group(3)) || name.equals(line.group(3) + line.group(5)))
                .forEach(line -> add(
                        byName, line.group(1), line.group(3) + line.group(5), epochOf(line.group(2)) + line.group(4)));
        return List.copyOf(byName.values());
    }

    private static PackageChange ofHook(MatchResult line) {
        String action = line.group(1);
        if (line.group(4) != null) {
            return new PackageChange(action, line.group(2), line.group(3), line.group(4));
        }
        return action.equals("removed")
                ? new PackageChange(action, line.group(2), line.group(3), "")
                : new PackageChange(action, line.group(2), "", line.group(3));
    }

    private static String epochOf(@Nullable String epoch) {
        return epoch == null || epoch.equals("0") || epoch.equals("(none)") ? "" : epoch + ":";
    }

    /** Takes in one line of etckeeper's diff of two listings. */
    private static void add(Map<String, PackageChange> byName, String sign, String name, String version) {
        PackageChange known = byName.getOrDefault(name, of(name, "", ""));
        byName.put(
                name,
                sign.equals("+")
                        ? of(name, known.from, version)
                        : of(name, known.from.isEmpty() ? version : known.from, known.to));
    }

    private static PackageChange of(String name, String from, String to) {
        return new PackageChange(from.isEmpty() ? "added" : to.isEmpty() ? "removed" : "upgraded", name, from, to);
    }

    /** As the hooks write it. */
    public String text() {
        return action + " " + name + " " + from + (from.isEmpty() || to.isEmpty() ? "" : " -> ") + to;
    }
}
