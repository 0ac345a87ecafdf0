package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.system.accounts.LoginAccount;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What sshd's configuration says on who may log in. The plan is made before sshd may be installed, and {@code sshd -t} passes
 * settings that lock everyone out, so these few keywords are read here. What cannot be judged counts as letting nobody in.
 */
final class SshSettings {
    private static final Set<String> KEYWORDS = Set.of(
            "allowusers",
            "denyusers",
            "allowgroups",
            "denygroups",
            "permitrootlogin",
            "passwordauthentication",
            "pubkeyauthentication",
            "kbdinteractiveauthentication",
            "challengeresponseauthentication",
            "authenticationmethods",
            "authorizedkeysfile",
            "listenaddress",
            "include",
            "match");
    private static final int DEEPEST_INCLUDE = 8;

    /** @param match the criteria of the block that it stands in; empty outside any */
    private record Setting(String keyword, List<String> values, List<String> match) {}

    private final List<Setting> settings = new ArrayList<>();
    private final Set<TreePath> files = new LinkedHashSet<>();

    SshSettings(TreeContents tree, TreePath etc) {
        read(tree, etc, etc.resolve(TreePath.of("ssh/sshd_config")), List.of(), 0);
    }

    private void read(TreeContents tree, TreePath etc, TreePath file, List<String> outer, int depth) {
        files.add(file);
        List<String> match = outer;
        for (List<String> words : wordsOf(tree.string(file))) {
            List<String> values = words.subList(1, words.size());
            if (words.getFirst().equals("match")) {
                match = values;
            } else if (!words.getFirst().equals("include")) {
                settings.add(new Setting(words.getFirst(), values, match));
            } else if (depth < DEEPEST_INCLUDE) {
                for (TreePath other : tree.below(etc.child(Bytes.of("ssh")))) {
                    String name = etc.relativize(other).under("/etc");
                    if (values.stream().anyMatch(one -> matches(one.startsWith("/") ? one : "/etc/ssh/" + one, name))) {
                        read(tree, etc, other, match, depth + 1);
                    }
                }
            }
        }
    }

    /** Each line that has a value, with its keyword in lower case. */
    private static List<List<String>> wordsOf(String text) {
        List<List<String>> lines = new ArrayList<>();
        FilePlanner.significantLines(text).forEach(line -> {
            List<String> words = new ArrayList<>(List.of(line.replaceFirst(" #.*", "")
                    .replace("\"", "")
                    .replaceFirst("^(\\w+) ?= ?", "$1 ")
                    .split(" ", -1)));
            words.set(0, words.getFirst().toLowerCase(Locale.ROOT));
            if (words.size() > 1) {
                lines.add(words);
            }
        });
        return lines;
    }

    /** The lines of one file that bear on who may log in. */
    static List<List<String>> accessLines(String text) {
        return wordsOf(text).stream()
                .filter(words -> KEYWORDS.contains(words.getFirst()))
                .toList();
    }

    Set<TreePath> files() {
        return files;
    }

    Set<String> ports() {
        Set<String> ports = new TreeSet<>(all("port", null));
        return ports.isEmpty() ? Set.of("22") : ports;
    }

    /** Why nobody might get in; empty if somebody does. */
    Optional<String> obstacle(List<LoginAccount> users, AccessCheck.Machine machine) {
        List<String> listening = all("listenaddress", null);
        if (!listening.isEmpty() && listening.stream().noneMatch(address -> isReachable(address, machine))) {
            return Optional.of("sshd would listen only on " + String.join(", ", listening)
                    + ", where this machine cannot be reached");
        }
        List<LoginAccount> allowed = users.stream()
                .filter(user -> user.hasShell() && isAllowed(user))
                .toList();
        if (allowed.stream().anyMatch(user -> authenticates(user, machine))) {
            return Optional.empty();
        }
        return Optional.of(
                allowed.isEmpty()
                        ? "sshd would allow no account of this machine"
                        : "no account that sshd would allow has a key or a password that it accepts");
    }

    private static boolean isReachable(String listening, AccessCheck.Machine machine) {
        String address = listening.replaceFirst("^\\[(.*)](:\\d+)?$|^([^:]*):\\d+$", "$1$3");
        return Set.of("0.0.0.0", "::", "*").contains(address)
                || machine.addresses().contains(address);
    }

    private boolean isAllowed(LoginAccount user) {
        Predicate<String> isUser = pattern -> matches(pattern.split("@", 2)[0], user.name());
        Predicate<String> isGroup = pattern -> user.groups().stream().anyMatch(group -> matches(pattern, group));
        List<String> users = all("allowusers", user);
        List<String> groups = all("allowgroups", user);
        return all("denyusers", user).stream().noneMatch(isUser)
                && all("denygroups", user).stream().noneMatch(isGroup)
                && (users.isEmpty() || users.stream().anyMatch(isUser))
                && (groups.isEmpty() || groups.stream().anyMatch(isGroup));
    }

    private boolean authenticates(LoginAccount user, AccessCheck.Machine machine) {
        String root = user.uid() == 0
                ? first("permitrootlogin", user, "prohibit-password").getFirst()
                : "yes";
        boolean mayType = user.hasPassword() && root.equalsIgnoreCase("yes");
        Set<String> methods = new HashSet<>();
        if (mayType && isOn("passwordauthentication", user, "yes")) {
            methods.add("password");
        }
        if (mayType
                && isOn("usepam", user, "no")
                && isOn("kbdinteractiveauthentication", user, "yes")
                && isOn("challengeresponseauthentication", user, "yes")) {
            methods.add("keyboard-interactive");
        }
        if (!root.matches("(?i)no|forced-commands-only")
                && isOn("pubkeyauthentication", user, "yes")
                && hasKey(user, machine)) {
            methods.add("publickey");
        }
        return !methods.isEmpty()
                && first("authenticationmethods", user, "any").stream()
                        .anyMatch(list -> list.equals("any")
                                || methods.containsAll(
                                        List.of(list.replaceAll(":\\w+", "").split(",", -1))));
    }

    boolean hasKey(LoginAccount user, AccessCheck.Machine machine) {
        return first("authorizedkeysfile", user, ".ssh/authorized_keys .ssh/authorized_keys2").stream()
                .map(file -> file.replace("%h", user.home())
                        .replace("%u", user.name())
                        .replace("%U", Integer.toUnsignedString(user.uid())))
                .map(file -> file.startsWith("/") ? file : user.home() + "/" + file)
                .anyMatch(file -> FilePlanner.significantLines(machine.textOf().apply(file))
                        .findAny()
                        .isPresent());
    }

    private boolean isOn(String keyword, LoginAccount user, String byDefault) {
        return first(keyword, user, byDefault).getFirst().equalsIgnoreCase("yes");
    }

    private List<String> first(String keyword, LoginAccount user, String byDefault) {
        return inForce(keyword, user).stream()
                .findFirst()
                .map(Setting::values)
                .orElse(List.of(byDefault.split(" ", -1)));
    }

    private List<String> all(String keyword, @Nullable LoginAccount user) {
        return inForce(keyword, user).stream()
                .flatMap(setting -> setting.values().stream())
                .toList();
    }

    /** The lines of the blocks that match a user take the place of those outside any block. */
    private List<Setting> inForce(String keyword, @Nullable LoginAccount user) {
        List<Setting> named = settings.stream()
                .filter(setting -> setting.keyword().equals(keyword))
                .toList();
        List<Setting> matching = named.stream()
                .filter(setting -> user != null && !setting.match().isEmpty() && applies(setting.match(), user))
                .toList();
        return matching.isEmpty()
                ? named.stream().filter(setting -> setting.match().isEmpty()).toList()
                : matching;
    }

    /** Where the administrator will connect from is not known, so a block for certain addresses does not count. */
    private static boolean applies(List<String> criteria, LoginAccount user) {
        for (int at = 0; at + 1 < criteria.size(); at += 2) {
            Set<String> names = switch (criteria.get(at).toLowerCase(Locale.ROOT)) {
                case "user" -> Set.of(user.name());
                case "group" -> user.groups();
                default -> Set.of();
            };
            Map<Boolean, Long> hits = Stream.of(criteria.get(at + 1).split(",", -1))
                    .filter(pattern -> names.stream().anyMatch(name -> matches(pattern.replaceFirst("^!", ""), name)))
                    .collect(Collectors.groupingBy(pattern -> pattern.startsWith("!"), Collectors.counting()));
            if (!hits.keySet().equals(Set.of(false))) {
                return false;
            }
        }
        return true;
    }

    private static boolean matches(String pattern, String text) {
        return text.matches(Pattern.quote(pattern.replaceAll("\\*+", "*"))
                .replace("*", "\\E.*\\Q")
                .replace("?", "\\E.\\Q"));
    }
}
