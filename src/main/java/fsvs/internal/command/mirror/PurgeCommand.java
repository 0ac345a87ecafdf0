package fsvs.internal.command.mirror;

import fsvs.config.Revision;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.Output;
import fsvs.internal.feature.purge.Purge;
import fsvs.internal.feature.purge.PurgePlan;
import fsvs.internal.feature.purge.SoughtText;
import fsvs.internal.feature.purge.StoredTextSearch;
import fsvs.internal.feature.purge.TextOccurrences;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/** {@code purge}. */
final class PurgeCommand {
    private static final int SHOWN_REVISIONS = 8;
    private static final Flag BEFORE =
            new Flag("--before", "DATE", "Fold the revisions before this time into one; tagged ones stay.");
    private static final Flag FIND =
            new Flag("--find", "", "List where the text on standard input is stored; exit 1 if it is anywhere.");
    private static final Flag YES = new Flag("--yes", "", "Do it. It cannot be undone.");

    static final Command PURGE = new Command(
            "purge",
            "[--yes] PATH...\n[--yes] --before DATE [DIR]\n--find [DIR]",
            "Remove paths from all history of the private repository, or fold its older revisions into one. Without --yes it prints what would go. Recorded copies and former names of a path go too, and other places with its text are named. The live files stay, and are ignored until \"fsvs add\" names them. Revision numbers and tags keep their meaning.",
            "fsvs purge --yes /etc/msmtprc",
            List.of(YES, BEFORE, FIND, Flag.DRY_RUN),
            PurgeCommand::run);

    private PurgeCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        if (arguments.has(FIND)) {
            return find(call);
        }
        Optional<Instant> before = Optional.ofNullable(arguments.value(BEFORE)).map(PurgeCommand::timeOf);
        try (WorkingCopy copy = before.isPresent()
                ? MirrorCommands.copyAfter(call, 0)
                : call.copyHolding(arguments.operands(1, Integer.MAX_VALUE))) {
            List<TreePath> paths =
                    arguments.operands().stream().map(copy::pathOf).toList();
            if (before.isPresent() && !paths.stream().allMatch(TreePath::isRoot)) {
                throw arguments.usage(
                        "--before folds the history of the whole tree, so name " + copy.root() + " or nothing.");
            }
            Purge.Request request = new Purge.Request(before.isPresent() ? List.of() : paths, before);
            boolean real = arguments.has(YES) && !arguments.has(Flag.DRY_RUN);
            PurgePlan plan = real ? Purge.run(copy, request) : Purge.plan(copy, request);
            (real ? outcome(plan, copy, "Purged ", "Folded ") : outcome(plan, copy, "Would purge ", "Would fold "))
                    .forEach(line -> MirrorCommands.say(call, line));
            if (!plan.obstacle().isEmpty()) {
                call.output().error(plan.obstacle());
            }
            if (!plan.isEmpty() || before.isEmpty()) {
                remains(plan, copy).forEach(line -> call.output().line(line));
            }
            if (!real && !plan.isEmpty()) {
                MirrorCommands.say(call, "Nothing was changed; --yes does it.");
            }
        }
        return ExitStatus.OK;
    }

    private static int find(Invocation call) {
        if (call.arguments().has(YES) || call.arguments().has(BEFORE)) {
            throw call.arguments().usage("--find only searches, so it takes neither --yes nor --before.");
        }
        try (WorkingCopy copy = MirrorCommands.copyAfter(call, 0)) {
            StoredTextSearch search =
                    StoredTextSearch.run(copy, SoughtText.of(HostFiles.readAll(OpenFile.standardInput())));
            Output output = call.output();
            for (TextOccurrences.Occurrence one : search.occurrences()) {
                output.line((one.first() == one.last()
                                ? "Revision " + one.first()
                                : "Revisions " + one.first() + " to " + one.last())
                        + ": the " + OsText.printable(one.part(), "")
                        + (one.path() == null ? "" : " of " + shown(copy, one.path())));
            }
            search.saved()
                    .forEach(version ->
                            output.line("Saved version " + version.id() + ": " + shown(copy, version.path())));
            search.repositories().forEach(folder -> output.line("Another repository: " + OsText.printable(folder, "")));
            search.spoolFiles()
                    .forEach(file -> output.line("A vendor text, unfinished merge or old text of a trial in the spool: "
                            + OsText.printable(file, "")));
            if (!search.isFound()) {
                MirrorCommands.say(
                        call,
                        "The text is in no revision up to " + search.head()
                                + ", no saved version and no other private repository.");
            }
            copy.open()
                    .place()
                    .list("These are stored through a pipe, so the search cannot vouch for them:", search.encoded());
            if (!search.mirrors().isEmpty()) {
                output.error("These mirrors were not searched: " + String.join(" ", search.mirrors()));
            }
            return ExitStatus.okIf(!search.isFound());
        }
    }

    private static Instant timeOf(String text) {
        Failure refusal = new Failure("\"" + text + "\" is not a date; write 2026-05-20 or '2026-05-20 16:27'.");
        try {
            if (Revision.parse(text.startsWith("{") ? text : "{" + text.strip() + "}")
                    instanceof Revision.Dated(Instant time)) {
                return time;
            }
        } catch (Failure e) {
            refusal.addSuppressed(e);
        }
        throw refusal;
    }

    private static String shown(WorkingCopy copy, TreePath path) {
        return OsText.printable(path.under(copy.root()), "");
    }

    private static List<String> outcome(PurgePlan plan, WorkingCopy copy, String purged, String folded) {
        List<String> lines = new ArrayList<>();
        for (PurgePlan.Gone gone : plan.paths()) {
            int count = gone.revisions().size();
            lines.add(purged + shown(copy, gone.path()) + (gone.named() ? "" : " (a copy or former name)")
                    + ", written in " + (count == 1 ? "revision " : "revisions ")
                    + gone.revisions().stream()
                            .limit(SHOWN_REVISIONS)
                            .map(String::valueOf)
                            .collect(Collectors.joining(", "))
                    + (count > SHOWN_REVISIONS ? " and " + (count - SHOWN_REVISIONS) + " more." : "."));
        }
        if (!plan.paths().isEmpty()) {
            lines.add("The live files stay, and count as ignored until \"fsvs add\" names them.");
        }
        if (!plan.folded().isEmpty()) {
            int count = plan.folded().size();
            lines.add(folded + count + (count == 1 ? " revision" : " revisions") + " into revision " + plan.firstKept()
                    + ".");
            lines.add("The first is " + dated(plan.folded().firstEntry()) + ", and the last is "
                    + dated(plan.folded().lastEntry()) + ".");
        }
        plan.keptTags()
                .forEach((tag, revision) -> lines.add(
                        "Revision " + revision + " stays, since it has the tag " + OsText.printable(tag, "") + "."));
        if (plan.isEmpty()) {
            lines.add(
                    plan.obstacle().isEmpty()
                            ? "The repository has nothing of that kind left."
                            : "Nothing can be folded.");
        }
        return lines;
    }

    private static String dated(Map.Entry<Long, Instant> revision) {
        return "revision " + revision.getKey() + " of " + revision.getValue().truncatedTo(ChronoUnit.SECONDS);
    }

    private static <T> void addList(
            List<String> lines, String heading, Collection<T> items, Function<T, String> shown) {
        if (!items.isEmpty()) {
            lines.add(heading);
            items.forEach(item -> lines.add("  " + shown.apply(item)));
        }
    }

    /** It is printed under -q too: whoever purges a password must know where it still is. */
    private static List<String> remains(PurgePlan plan, WorkingCopy copy) {
        List<String> lines = new ArrayList<>();
        PurgePlan.Remnants remnants = plan.remnants();
        Function<TreePath, String> path = one -> shown(copy, one);
        addList(
                lines,
                "These hold the same text in some revision, and stay unless you purge them too:",
                remnants.sameText(),
                path);
        addList(
                lines,
                "These hold a similar text in some revision, and stay unless you purge them too:",
                remnants.similarText(),
                path);
        addList(
                lines,
                "A purged link leads to these, which stay unless you purge them too:",
                remnants.linkTargets(),
                path);
        addList(
                lines,
                "These saved versions still hold it; \"fsvs saved expire ID\" deletes one:",
                remnants.saved(),
                version -> version.id() + "  " + shown(copy, version.path()));
        addList(
                lines,
                "These other repositories still hold it; purge each from its own tree, or delete it:",
                remnants.repositories(),
                folder -> OsText.printable(folder, ""));
        if (!remnants.mirrors().isEmpty()) {
            lines.add(
                    plan.isEmpty()
                            ? "Unless they were begun since the purge, these mirrors still hold it:"
                            : "These mirrors still hold the old history, and cannot be synced after the purge:");
            remnants.mirrors().forEach((name, target) -> lines.add("  " + name + "  " + OsText.printable(target, "")));
            lines.add(
                    "To renew one, \"fsvs mirror add\" a new, empty target; then \"fsvs mirror remove\" the old one, and delete what it holds.");
        }
        return lines;
    }
}
