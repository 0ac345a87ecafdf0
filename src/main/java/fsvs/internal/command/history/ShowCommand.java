package fsvs.internal.command.history;

import fsvs.config.Revision;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.feature.history.LogCriteria;
import fsvs.internal.feature.history.LogResult;
import fsvs.internal.feature.history.ShownRevision;
import fsvs.internal.feature.history.UrlHistories;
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
        RevisionOperands operands = arguments.has(Flag.REVISION)
                ? new RevisionOperands(only(call), arguments.operands(), false)
                : RevisionOperands.of(call);
        if (operands.ambiguous()) {
            String word = arguments.operands().getFirst();
            arguments.warn("\"" + word + "\" is taken as a revision; for the entry, write \"./" + word + "\".");
        }
        try (WorkingCopy copy = call.copyHolding(operands.paths());
                UrlHistories histories = new UrlHistories(copy, call.selectedUrl(copy))) {
            Set<RevisionText.Part> parts =
                    Set.of(arguments.has(RevisionText.STAT) ? RevisionText.Part.STAT : RevisionText.Part.PATCH);
            RevisionText text = new RevisionText(call, copy, histories.texts(), parts, LogCriteria.NONE);
            call.page();
            for (LogResult revision : ShownRevision.of(
                    histories,
                    Objects.requireNonNullElse(operands.revision(), Revision.HEAD),
                    operands.scopeIn(copy))) {
                text.accept(revision);
                if (!operands.paths().isEmpty() && revision.changes().get().isEmpty()) {
                    copy.monitor().note("Revision " + revision.event().revision() + " changed nothing there.");
                }
            }
            return ExitStatus.OK;
        } catch (History.Missing e) {
            if (operands.revision() == null
                    && RevisionOperands.couldBeMeantAsRevision(
                            call, operands.paths().getFirst())) {
                throw RevisionOperands.neither(operands.paths().getFirst());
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
