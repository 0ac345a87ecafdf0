package fsvs.internal.feature.history;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a revision's message says was done to a package.
 *
 * @param action {@code added}, {@code upgraded} or {@code removed}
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
        String named = "(" + Pattern.quote(name) + ARCHITECTURE + ") ";
        List<PackageChange> changes = new ArrayList<>();
        if (message.startsWith("Changes made by: ")) {
            Pattern.compile("(?m)^(added|removed|upgraded) " + named + "(.+?)(?: -> (.+))?$")
                    .matcher(message)
                    .results()
                    .forEach(line -> changes.add(
                            line.group(1).equals("added")
                                    ? of(line.group(2), "", line.group(3))
                                    : of(line.group(2), line.group(3), Objects.requireNonNullElse(line.group(4), ""))));
        } else if (message.contains("Package changes:\n")) {
            Map<String, PackageChange> byName = new TreeMap<>();
            Matcher line = Pattern.compile("(?m)^([-+])" + named + "(\\S+)").matcher(message);
            while (line.find()) {
                PackageChange old = byName.getOrDefault(line.group(2), of(line.group(2), "", ""));
                boolean plus = line.group(1).equals("+");
                String from = !plus && old.from.isEmpty() ? line.group(3) : old.from;
                byName.put(old.name, of(old.name, from, plus ? line.group(3) : old.to));
            }
            changes.addAll(byName.values());
        }
        return changes;
    }

    private static PackageChange of(String name, String from, String to) {
        return new PackageChange(from.isEmpty() ? "added" : to.isEmpty() ? "removed" : "upgraded", name, from, to);
    }

    /** As the hooks write it. */
    public String text() {
        return action + " " + name + " " + from + (from.isEmpty() || to.isEmpty() ? "" : " -> ") + to;
    }
}
