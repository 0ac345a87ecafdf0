package fsvs.cli.history;

import fsvs.cli.command.Arguments;
import fsvs.cli.command.Command;
import fsvs.cli.command.Exit;
import fsvs.cli.command.Flag;
import fsvs.cli.command.Invocation;
import fsvs.config.Revision;
import fsvs.history.Archive;
import fsvs.history.Criteria;
import fsvs.history.Logged;
import fsvs.history.Show;
import fsvs.workingcopy.History;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** {@code show}. */
final class ShowCommand {
    static final Command SHOW = new Command(
            "show",
            "[REV] [PATH...]",
            "Show the message and the diff of one revision. By default that is the last one that changed the paths, or the"
                    + " tree. The diff includes metadata, and patch applies it in the tree's root.",
            "fsvs show 42 /etc/ssh",
            List.of(Flag.REVISION, RevisionText.STAT, RevisionText.ONE_LINE, Flag.URL, Flag.JSON),
            ShowCommand::run);

    private ShowCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        Leading operands =
                arguments.has(Flag.REVISION) ? new Leading(only(call), arguments.operands(), false) : Leading.of(call);
        if (operands.ambiguous()) {
            String word = arguments.operands().getFirst();
            arguments
                    .warnings()
                    .accept("\"" + word + "\" is taken as a revision; for the entry, write \"./" + word + "\".");
        }
        try (WorkingCopy copy = call.copyHolding(operands.paths());
                Archive archive = new Archive(copy, call.selectedUrl(copy))) {
            Set<RevisionText.Part> parts =
                    Set.of(arguments.has(RevisionText.STAT) ? RevisionText.Part.STAT : RevisionText.Part.PATCH);
            RevisionText text = new RevisionText(call, copy, archive.texts(), parts, Criteria.NONE);
            call.page();
            for (Logged revision : Show.of(
                    archive, Objects.requireNonNullElse(operands.revision(), Revision.HEAD), operands.scopeIn(copy))) {
                text.accept(revision);
                if (!operands.paths().isEmpty() && revision.changes().get().isEmpty()) {
                    copy.monitor().note("Revision " + revision.event().revision() + " changed nothing there.");
                }
            }
            return Exit.OK;
        } catch (History.Missing e) {
            if (operands.revision() == null
                    && Leading.couldBeMeantAsRevision(call, operands.paths().getFirst())) {
                throw Leading.neither(operands.paths().getFirst());
            }
            throw e;
        }
    }

    private static Revision only(Invocation call) {
        List<Revision> range = call.revisionRange();
        if (range.size() > 1) {
            throw call.arguments()
                    .usage(
                            "This shows one revision. For several, use \"fsvs log -p -r A:B\"; to compare two, \"fsvs diff -r A:B\".");
        }
        return range.getFirst();
    }
}
