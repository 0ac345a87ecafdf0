package fsvs.internal.command.peer;

import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.PlainTreeArguments;
import fsvs.internal.command.output.Output;
import fsvs.peer.FileLog;
import fsvs.peer.Outcome;
import fsvs.peer.Pack;
import fsvs.peer.Prune;
import fsvs.peer.Standing;
import fsvs.peer.Unpack;
import fsvs.tree.OsText;
import java.time.Instant;
import java.util.List;
import java.util.Locale;

/** Prints the results of the peer commands, and chooses their exit status. */
final class PeerPrinter {
    private final Output output;
    private final int verbosity;

    PeerPrinter(Invocation call) {
        this.output = call.output();
        this.verbosity = call.arguments().count(Flag.VERBOSE) - call.arguments().count(Flag.QUIET);
    }

    void say(String line) {
        if (verbosity >= 0) {
            output.line(output.safe(line));
        }
    }

    int outcome(Outcome outcome) {
        for (Outcome.Edit edit : outcome.edits()) {
            if (edit.action() != Outcome.Action.TOUCH || verbosity > 0) {
                say(edit.peer() + ": " + edit.action().name().toLowerCase(Locale.ROOT) + " " + edit.path());
            }
        }
        for (Outcome.Left left : outcome.left()) {
            output.error(OsText.printable("! " + PlainTreeArguments.shown(left.path()) + ": " + left.reason(), ""));
        }
        return Math.max(problems(outcome.problems()), ExitStatus.okIf(outcome.isSettled()));
    }

    int problems(List<String> problems) {
        problems.forEach(output::error);
        return problems.isEmpty() ? ExitStatus.OK : ExitStatus.ERROR;
    }

    int standing(Standing standing) {
        if (standing.interrupted()) {
            output.error("An exchange is running, or was cut off; what it brought shows as local changes.");
        }
        say("This is the peer " + standing.name() + ".");
        int status = outcome(standing.local());
        for (Standing.Other other : standing.others()) {
            String lacking = other.lacking().isEmpty()
                    ? "nothing"
                    : count(other.lacking().size(), "change");
            String condition = ", if " + count(other.unconfirmed(), "packed change") + " arrived";
            say(other.name() + " lacks " + lacking + (other.unconfirmed() == 0 ? "" : condition) + ".");
            if (verbosity > 0) {
                other.lacking().forEach(path -> say("  " + path));
            }
        }
        return status;
    }

    void pruned(Prune prune) {
        String dropped = count(prune.tombstones(), "tombstone") + " and " + count(prune.events(), "event");
        String kept = "; kept " + count(prune.kept(), "tombstone") + " for " + String.join(", ", prune.awaited());
        say(prune.name() + ": dropped " + dropped + (prune.kept() == 0 ? "" : kept) + ".");
    }

    int packed(Pack pack) {
        say("Listed " + count(pack.entries(), "path") + " and packed " + count(pack.files(), "file") + " of "
                + count(pack.bytes(), "byte") + ". The package is neither signed nor encrypted.");
        return problems(pack.problems());
    }

    int previewed(Pack.Preview preview) {
        for (Pack.Item item : preview.items()) {
            say(
                    item.bytes().isPresent()
                            ? "send " + item.path() + " (" + count(item.bytes().getAsLong(), "byte") + ")"
                            : (item.deleted() ? "delete " : "list ") + item.path());
        }
        Pack pack = preview.pack();
        say("Would list " + count(pack.entries(), "path") + " and pack " + count(pack.files(), "file") + " of "
                + count(pack.bytes(), "byte") + ".");
        return problems(pack.problems());
    }

    int log(FileLog log) {
        for (FileLog.Step step : log.steps()) {
            String when = step.serial().isEmpty()
                    ? "not yet recorded"
                    : step.time().map(Instant::toString).orElse("time unknown");
            String event = step.peer()
                    + (step.serial().isEmpty() ? "" : " " + step.serial().getAsLong());
            output.line(OsText.printable(String.format(Locale.ROOT, "%-20s  %s: %s", when, event, step.what()), ""));
        }
        if (!log.lacking().isEmpty()) {
            say("Not known to have reached " + String.join(", ", log.lacking()) + ".");
        }
        return ExitStatus.OK;
    }

    int unpacked(Unpack unpack) {
        say("Package from " + unpack.sender()
                + (unpack.others().isEmpty() ? "" : ", also sent to " + String.join(", ", unpack.others())) + ".");
        return outcome(unpack.outcome());
    }

    private static String count(long number, String thing) {
        return number + " " + thing + (number == 1 ? "" : "s");
    }
}
