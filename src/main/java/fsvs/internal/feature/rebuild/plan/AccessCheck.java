package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.system.accounts.LoginAccount;
import fsvs.internal.system.packages.PackagedSystem;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Holds back the settings of sshd, the firewall and sudo that might let nobody in, unless they are named. */
public final class AccessCheck {
    /** The files of each firewall, from /etc. They are held back together, since half a rule set may be worse than either. */
    private static final List<Pattern> FIREWALLS = Stream.of(
                    "(sysconfig/)?nftables(\\.conf|\\.d/.*|/.*)",
                    "iptables/.*|iptables[^/]*\\.rules|sysconfig/ip6?tables",
                    "ufw/.*|default/ufw",
                    "firewalld/.*",
                    "ferm/.*",
                    "shorewall6?/.*")
            .map(Pattern::compile)
            .toList();

    /** A name that the kernel or udev gives to a card, and any name where a rule expects that of an interface. */
    private static final Pattern CARD =
            Pattern.compile("(?<![\\w./-])(eth\\d+|en[opsx][0-9a-f]\\w*|wl(?:an|[opsx])\\d\\w*|em\\d+)(?![\\w*+/-])"
                    + "|(?:\\biif(?:name)? \"?|(?<!\\S)-i |--in-interface |<interface name=\")([a-z][\\w-]*+)(?![*+])");

    /** Interfaces that a program makes when it starts, so that their absence says nothing. */
    private static final Pattern VIRTUAL =
            Pattern.compile("lo|vmap|(docker|br-|veth|virbr|lxcbr|lxdbr|cni|podman|tun|tap|wg|ppp|tailscale).*");

    private static final Pattern DROPS = Pattern.compile(
            "hook input[^;}]*; ?policy drop|:INPUT (DROP|REJECT)|-P INPUT DROP|-A INPUT -j (DROP|REJECT)");
    private static final Pattern OWN_ADDRESS =
            Pattern.compile("(?:daddr|(?<!\\S)-d) (\\d+(?:\\.\\d+){3})(?:/32)?(?![\\d/])");

    private final TreeContents fresh;
    private final TreePath etc;
    private final NavigableMap<TreePath, FileDecision> decisions;
    private final PlannedTree planned;
    private final Predicate<TreePath> named;
    private final Machine machine;

    /**
     * What the check needs of the new machine.
     *
     * @param addresses those at which it can be reached, so none of the loopback interface
     * @param textOf the text of the file at an absolute path; empty if there is none
     */
    public record Machine(Set<String> cards, Set<String> addresses, UnaryOperator<String> textOf) {}

    /** @param decisions what is held back is changed in here */
    public AccessCheck(
            TreeContents old,
            TreeContents fresh,
            TreePath etc,
            NavigableMap<TreePath, FileDecision> decisions,
            Predicate<TreePath> named,
            Machine machine) {
        this.fresh = fresh;
        this.etc = etc;
        this.decisions = decisions;
        this.planned = new PlannedTree(old, fresh, decisions);
        this.named = named;
        this.machine = new Machine(machine.cards(), machine.addresses(), file -> plannedText(file, machine));
    }

    /** Whether a user can log in by a key under the settings that a tree has now. */
    public static Predicate<LoginAccount> hasKey(TreeContents tree, TreePath etc, Machine machine) {
        SshSettings settings = new SshSettings(tree, etc);
        return user -> settings.hasKey(user, machine);
    }

    /** Keys that lie in the tree come back with it. */
    private String textInTreeOrBeside(TreePath inSystem, String file, Machine actual) {
        boolean inEtc = PackagedSystem.ETC.contains(inSystem);
        TreePath path = etc.isRoot() && inEtc ? PackagedSystem.ETC.relativize(inSystem) : inSystem;
        return (inEtc || !etc.isRoot()) && decisions.containsKey(path)
                ? planned.string(path)
                : actual.textOf().apply(file);
    }

    private String plannedText(String file, Machine actual) {
        boolean plain = file.matches("(/(?!\\.\\.?(/|$))[^/\\x00]+)+");
        return plain
                ? textInTreeOrBeside(TreePath.of(file.substring(1)), file, actual)
                : actual.textOf().apply(file);
    }

    /** Returns what there is to say besides the reasons of the files that are held back. */
    public List<String> run(List<LoginAccount> users) {
        List<String> warnings = new ArrayList<>();
        SshSettings wished = new SshSettings(planned, etc);
        wished.obstacle(users, machine).ifPresent(obstacle -> {
            List<TreePath> culprits = Stream.concat(
                            wished.files().stream(), new SshSettings(fresh, etc).files().stream())
                    .distinct()
                    .filter(path -> !SshSettings.accessLines(planned.string(path))
                            .equals(SshSettings.accessLines(fresh.string(path))))
                    .toList();
            hold(culprits, obstacle, warnings);
        });
        Set<String> ports = new SshSettings(planned, etc).ports();
        if (!ports.equals(new SshSettings(fresh, etc).ports())) {
            warnings.add("sshd will listen on port " + String.join(" and ", ports) + ".");
        }
        for (Pattern firewall : FIREWALLS) {
            List<TreePath> files = decisions.values().stream()
                    .filter(decision -> decision.action().changesTree() && etc.contains(decision.path()))
                    .map(FileDecision::path)
                    .filter(path ->
                            firewall.matcher(etc.relativize(path).toString()).matches() && planned.text(path) != null)
                    .toList();
            String rules = files.stream()
                    .flatMap(path -> FilePlanner.significantLines(planned.string(path)))
                    .map(line -> line.replaceFirst(" #.*", ""))
                    .collect(Collectors.joining("\n"));
            firewallObstacle(rules, ports).ifPresent(obstacle -> hold(files, obstacle, warnings));
        }
        checkSudo(users, warnings);
        return warnings;
    }

    /** The old rules are held back only if they leave no way to become root, since they may be stricter on purpose. */
    private void checkSudo(List<LoginAccount> users, List<String> warnings) {
        SudoRules now = new SudoRules(fresh, etc);
        SudoRules wished = new SudoRules(planned, etc);
        List<LoginAccount> people = users.stream()
                .filter(LoginAccount::hasShell)
                .filter(hasKey(planned, etc, machine).or(LoginAccount::hasPassword))
                .toList();
        String losers = people.stream()
                .filter(user -> user.uid() != 0 && now.allow(user) && !wished.allow(user))
                .map(LoginAccount::name)
                .collect(Collectors.joining(", "));
        if (losers.isEmpty()) {
            return;
        }
        if (people.stream().anyMatch(user -> user.uid() == 0 || wished.allow(user))) {
            warnings.add("WARNING: The old rules of sudo do not name " + losers + ", whom the new system's allow.");
        } else {
            hold(now.files(), "no account that can log in could become root", warnings);
        }
    }

    private Optional<String> firewallObstacle(String rules, Set<String> ports) {
        List<String> absent = CARD.matcher(rules)
                .results()
                .map(found -> Objects.requireNonNullElseGet(found.group(1), () -> found.group(2)))
                .filter(card -> !machine.cards().contains(card)
                        && !VIRTUAL.matcher(card).matches())
                .distinct()
                .toList();
        if (!absent.isEmpty()) {
            return Optional.of(
                    "the firewall names " + String.join(", ", absent) + ", which this machine does not have");
        }
        boolean ufw = rules.contains(":ufw-user-input");
        if (!ufw && !DROPS.matcher(rules).find()) {
            return Optional.empty();
        }
        Pattern port = Pattern.compile(
                "(?<![\\w.:])(" + ports.stream().map(Pattern::quote).collect(Collectors.joining("|"))
                        + (ports.contains("22") ? "|ssh" : "") + ")(?![\\w.:])");
        boolean open = rules.lines()
                .filter(line -> port.matcher(line).find())
                .anyMatch(line -> OWN_ADDRESS
                        .matcher(line)
                        .results()
                        .allMatch(found -> machine.addresses().contains(found.group(1))));
        return open
                ? Optional.empty()
                : Optional.of(
                        "the firewall has no rule for sshd's port " + String.join(" or ", ports) + " on this machine");
    }

    private void hold(List<TreePath> paths, String obstacle, List<String> warnings) {
        for (TreePath path : paths) {
            FileDecision decision = decisions.get(path);
            if (decision == null || !decision.action().changesTree()) {
                continue;
            }
            if (named.test(path)) {
                warnings.add(
                        etc.relativize(path).under("/etc") + " is taken, since you named it, but " + obstacle + ".");
            } else {
                decisions.put(
                        path, FileDecision.leave(FileDecision.Action.HELD, path, "it might lock you out: " + obstacle));
            }
        }
    }
}
