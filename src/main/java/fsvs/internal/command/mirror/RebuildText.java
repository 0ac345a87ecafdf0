package fsvs.internal.command.mirror;

import fsvs.config.UrlSpec;
import fsvs.internal.command.output.Output;
import fsvs.internal.feature.rebuild.Leftover;
import fsvs.internal.feature.rebuild.Rebuild;
import fsvs.internal.feature.rebuild.RebuildPlan;
import fsvs.internal.feature.rebuild.RebuildRequest;
import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.internal.feature.rebuild.plan.PackagePlan;
import fsvs.internal.system.accounts.AccountMerge;
import fsvs.internal.system.accounts.LoginAccount;
import fsvs.internal.system.accounts.Renumbering;
import fsvs.internal.system.installers.WantedPackage;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The plan and the result of a rebuild for a person. Long lists are cut, so that the plan fits a screen or two. */
final class RebuildText {
    private static final int WIDTH = 100;
    private static final String INDENT = "  ";

    /** How many entries of one directory are named; more are counted. */
    private static final int MOST_OF_A_DIRECTORY = 6;

    private final Output output;
    private final String root;
    private final RebuildRequest request;
    private final int mostLines;
    private final int mostItems;

    /** @param whole whether no list is cut */
    RebuildText(Output output, String root, RebuildRequest request, boolean whole) {
        this.output = output;
        this.root = root;
        this.request = request;
        this.mostLines = whole ? Integer.MAX_VALUE : 8;
        this.mostItems = whole ? Integer.MAX_VALUE : MOST_OF_A_DIRECTORY;
    }

    private void line(String text) {
        output.line(OsText.printable(text, ""));
    }

    private void heading(String text) {
        line("");
        line(text);
    }

    /** Words in as few lines as fit the width. */
    private static List<String> filled(String start, String indent, List<String> words) {
        List<String> lines = new ArrayList<>(List.of(start));
        for (String word : words) {
            String last = lines.getLast();
            if (last.length() + word.length() >= WIDTH && last.length() > indent.length()) {
                lines.add(indent + word);
            } else {
                lines.set(lines.size() - 1, last + (last.isBlank() ? "" : " ") + word);
            }
        }
        return lines;
    }

    private void sentence(String indent, String text) {
        filled(indent, indent, List.of(text.split(" ", -1))).forEach(this::line);
    }

    private void list(String label, List<String> items) {
        if (!items.isEmpty()) {
            List<String> words =
                    new ArrayList<>(items.stream().map(item -> item + ",").toList());
            words.set(words.size() - 1, items.getLast());
            cut(filled(INDENT + label + ":", INDENT.repeat(3), words), INDENT.repeat(3), mostLines);
        }
    }

    private void cut(List<String> lines, String indent, int most) {
        int shown = lines.size() - 1 <= most ? lines.size() : most;
        lines.subList(0, shown).forEach(this::line);
        if (shown < lines.size()) {
            line(indent + "... and " + (lines.size() - shown) + " more lines, which -v shows");
        }
    }

    void print(RebuildPlan plan) {
        line("Plan to " + (request.isClone() ? "clone " : "rebuild ") + root + " from revision " + plan.revision()
                + " of " + UrlSpec.withoutPassword(request.source()));
        printAccounts(plan);
        printPackages(plan);
        printFiles(plan.files());
        printKept(plan.files());
        if (!plan.absent().isEmpty()) {
            heading("Would be missing");
            grouped(plan.absent(), "");
        }
        if (!plan.copiedSecrets().isEmpty()) {
            heading("Secrets that the clone shares with the old machine");
            plan.copiedSecrets().forEach(path -> line(INDENT + path.under(root)));
        }
        line("");
        plan.notes().forEach(note -> sentence("", note));
        if (!request.carriesOut()) {
            line("Nothing was changed. Run the command again with --yes to carry this out.");
        }
    }

    private void printAccounts(RebuildPlan plan) {
        AccountMerge accounts = plan.accounts();
        if (Stream.of(
                        accounts.addedUsers(),
                        accounts.addedGroups(),
                        accounts.renumbered(),
                        accounts.keptPasswords(),
                        plan.homes())
                .allMatch(List::isEmpty)) {
            return;
        }
        heading("Accounts");
        list("add users", accounts.addedUsers());
        list("add groups", accounts.addedGroups());
        list("keep the new password of", accounts.keptPasswords());
        list("make homes", plan.homes().stream().map(LoginAccount::home).toList());
        List<Renumbering.Mend> mends = Renumbering.mends(accounts.renumbered());
        if (!mends.isEmpty()) {
            line(INDENT + "These get other numbers. To mend a data disk of the old machine, run once, in this order:");
            for (Renumbering.Mend mend : mends) {
                Renumbering one = mend.account();
                line(String.format(
                        Locale.ROOT,
                        "      %-42s # %s %s, %d -> %d",
                        mend.command(),
                        one.subject().label(),
                        one.name(),
                        one.from(),
                        one.to()));
            }
        }
        list(
                "other subordinate ids",
                accounts.renumbered().stream()
                        .filter(one -> one.subject() == Renumbering.Subject.SUBUID
                                || one.subject() == Renumbering.Subject.SUBGID)
                        .map(one -> one.subject().label() + " of " + one.name() + " " + one.from() + " -> " + one.to())
                        .toList());
    }

    private void printPackages(RebuildPlan plan) {
        PackagePlan packages = plan.packages();
        List<String> held = packages.wanted().stream()
                .filter(WantedPackage::held)
                .map(WantedPackage::id)
                .toList();
        if (Stream.of(plan.installs(), held, packages.boot()).allMatch(List::isEmpty)) {
            return;
        }
        heading("Packages");
        list("architectures", packages.architectures());
        list("install", plan.installs().stream().map(WantedPackage::id).toList());
        list("hold", held);
        list("leave to the installer", packages.boot());
    }

    private void printFiles(List<FileDecision> files) {
        if (files.stream()
                .anyMatch(file -> file.action().changesTree() || file.action() == FileDecision.Action.CONFLICT)) {
            heading("Files");
            list("copy", names(files, FileDecision.Action.COPY));
            list("merge your edits", names(files, FileDecision.Action.MERGE));
            list("set mode and owner", names(files, FileDecision.Action.METADATA));
            list("delete", names(files, FileDecision.Action.DELETE));
            list("identity", names(files, FileDecision.Action.IDENTITY));
            list("conflict, left for \"fsvs merge\"", names(files, FileDecision.Action.CONFLICT));
        }
    }

    /** The paths of one action. A directory is named only if it is empty, or for the many entries that it holds. */
    private List<String> names(List<FileDecision> files, FileDecision.Action action) {
        List<TreePath> paths = files.stream()
                .filter(file -> file.action() == action)
                .map(FileDecision::path)
                .toList();
        Set<TreePath> parents = action == FileDecision.Action.METADATA
                ? Set.of()
                : files.stream()
                        .filter(file -> !file.path().isRoot())
                        .map(file -> file.path().parent())
                        .collect(Collectors.toSet());
        return summarized(paths.stream().filter(path -> !parents.contains(path)).toList(), 1);
    }

    private List<String> summarized(List<TreePath> paths, int depth) {
        Map<TreePath, List<TreePath>> byDirectory = new TreeMap<>();
        for (TreePath path : paths) {
            TreePath top = path;
            while (top.depth() > depth) {
                top = top.parent();
            }
            byDirectory.computeIfAbsent(top, key -> new ArrayList<>()).add(path);
        }
        List<String> names = new ArrayList<>();
        byDirectory.forEach((directory, inside) -> {
            List<String> finer = inside.size() == 1 || inside.contains(directory)
                    ? inside.stream()
                            .map(path -> path.isRoot() ? "." : path.toString())
                            .toList()
                    : summarized(inside, depth + 1);
            names.addAll(finer.size() <= mostItems ? finer : List.of(directory + "/ (" + inside.size() + " entries)"));
        });
        return names;
    }

    private void printKept(List<FileDecision> files) {
        for (FileDecision.Action action : List.of(FileDecision.Action.HARDWARE, FileDecision.Action.HELD)) {
            List<FileDecision> kept =
                    files.stream().filter(file -> file.action() == action).toList();
            if (!kept.isEmpty()) {
                heading(
                        action == FileDecision.Action.HARDWARE
                                ? "Bound to the hardware, so these stay. Copy the old lines that you need; naming a file replaces all of it."
                                : "Held back until you name them");
            }
            for (FileDecision file : kept.subList(0, (int) Math.min(kept.size(), 2L * mostLines))) {
                line(INDENT + file.path().under(root) + (file.reason().isEmpty() ? "" : ": " + file.reason()));
                cut(file.lines().stream().map(text -> INDENT.repeat(3) + text).toList(), INDENT.repeat(3), mostItems);
            }
            list(
                    "and",
                    kept.stream()
                            .skip(2L * mostLines)
                            .map(file -> file.path().toString())
                            .toList());
        }
    }

    /** Leftovers with the same reason share it. */
    private void grouped(List<Leftover> leftovers, String label) {
        Map<String, List<String>> byReason = new LinkedHashMap<>();
        leftovers.forEach(one -> byReason.computeIfAbsent(one.reason(), reason -> new ArrayList<>())
                .add(one.subject()));
        byReason.forEach((reason, subjects) -> {
            List<String> words = new ArrayList<>(subjects);
            if (!reason.isEmpty() && !reason.contains("\n")) {
                words.add("(" + reason + ")");
            }
            filled(INDENT + label, INDENT.repeat(3), words).forEach(this::line);
            if (reason.contains("\n")) {
                reason.lines().forEach(text -> line(INDENT.repeat(3) + text.replace('\t', ' ')));
            }
        });
    }

    void print(Rebuild.Result result, RebuildPlan plan) {
        line("");
        line((request.isClone() ? "Cloned " : "Rebuilt ") + root + " from revision " + plan.revision()
                + (result.committed().isPresent()
                        ? ", and committed that as revision "
                                + result.committed().getAsLong() + "."
                        : "."));
        result.mirrors().forEach(lag -> lag.described().lines().forEach(this::line));
        result.warnings().forEach(warning -> sentence("", warning));
        if (result.isSystem()) {
            line("No service was started or reloaded. Reboot once you have seen to what is left.");
        }
        if (!plan.copiedSecrets().isEmpty()) {
            filled(
                            "The clone shares these secrets with the old machine:",
                            INDENT,
                            plan.copiedSecrets().stream()
                                    .map(path -> path.under(root))
                                    .toList())
                    .forEach(this::line);
        }
        if (result.leftovers().isEmpty() && !result.isSystem()) {
            return;
        }
        heading("Left for you");
        if (result.isSystem()) {
            filled(INDENT + "Data outside " + root + " is not in the history:", INDENT.repeat(3), dataOf(result))
                    .forEach(this::line);
        }
        for (Leftover.Topic topic : Leftover.Topic.values()) {
            List<Leftover> some = result.leftovers().stream()
                    .filter(one -> one.topic() == topic)
                    .toList();
            if (!some.isEmpty() && topic != Leftover.Topic.DATA) {
                grouped(some, labelOf(topic));
                adviceOn(topic, plan.revision()).ifPresent(advice -> line(INDENT.repeat(3) + advice));
            }
        }
    }

    private static List<String> dataOf(Rebuild.Result result) {
        List<String> words = new ArrayList<>(List.of("databases,", "mail,", "crontabs", "and", "the", "like"));
        List<String> paths = result.leftovers().stream()
                .filter(one -> one.topic() == Leftover.Topic.DATA)
                .map(Leftover::subject)
                .distinct()
                .toList();
        if (!paths.isEmpty()) {
            words.set(words.size() - 1, "like, and");
            words.addAll(paths);
        }
        return words;
    }

    private static String labelOf(Leftover.Topic topic) {
        return switch (topic) {
            case DATA -> "Data:";
            case HARDWARE -> "Still the new machine's:";
            case HELD -> "Held back:";
            case SECRET -> "Missing secret:";
            case CONFLICT -> "Conflict:";
            case PACKAGE -> "Missing package:";
            case VALIDATOR -> "Failed validator:";
        };
    }

    private static Optional<String> adviceOn(Leftover.Topic topic, long revision) {
        return switch (topic) {
            case HELD ->
                Optional.of("To take one, name it after the same command; or use \"fsvs restore -r " + revision
                        + "\" and then \"fsvs try\".");
            case CONFLICT -> Optional.of("\"fsvs merge\" has both versions of a package's file.");
            case DATA, HARDWARE, SECRET, PACKAGE, VALIDATOR -> Optional.empty();
        };
    }
}
