package fsvs.internal.command.history;

import fsvs.config.DateText;
import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.Revision;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.replica.ReplicaCommands;
import fsvs.internal.feature.history.LogCriteria;
import fsvs.internal.feature.history.LogSearch;
import fsvs.internal.feature.history.UrlHistories;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.History;
import fsvs.workingcopy.WorkingCopy;
import java.time.Instant;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code log}. */
final class LogCommand {
    private static final Flag PATCH = new Flag("-p", "", "Show the diff of each revision.");
    private static final Flag COUNT = new Flag("-n", "COUNT", "Show no more than so many; 0 for all.");
    private static final Flag GREP = new Flag("--grep", "TEXT", "Only revisions whose message holds this text.");
    private static final Flag AUTHOR =
            new Flag("--author", "NAME", "Only revisions whose author's name holds this text.");
    private static final Flag SINCE =
            new Flag("--since", "DATE", "Only revisions from this time on, such as 2026-05-01 or '2 hours ago'.");
    private static final Flag UNTIL =
            new Flag("--until", "DATE", "Only revisions up to this time, or to the end of this day.");
    private static final Flag SEARCH =
            new Flag("-S", "TEXT", "Only revisions in which this text came into a file or went from it.");
    private static final Flag PACKAGE = new Flag(
            "--package",
            "NAME",
            "Only revisions that installed, upgraded or removed this package, with what they changed.");

    /** Without any of these, the log is that of FSVS. */
    private static final List<Flag> QUESTIONS = List.of(
            PATCH, RevisionText.STAT, RevisionText.ONE_LINE, COUNT, GREP, AUTHOR, SINCE, UNTIL, SEARCH, PACKAGE);

    static final Command LOG = new Command(
            "log",
            "[-r REV[:REV]] [PATH]",
            "Show commit messages, newest first. With -v the changed paths are listed too. It follows copies, and takes"
                    + " deleted paths. The plain log ends after 100 revisions; with any flag from -p on, it covers the whole history.",
            "fsvs log -p -S PermitRootLogin /etc/ssh",
            Stream.concat(Stream.of(Flag.REVISION, Flag.URL, Flag.JSON, ReplicaCommands.AS_LOG), QUESTIONS.stream())
                    .toList(),
            LogCommand::run);

    private LogCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        if (arguments.has(ReplicaCommands.AS_LOG)) {
            arguments.ignore(Flag.JSON);
            QUESTIONS.forEach(arguments::ignore);
            return ReplicaCommands.log(call);
        }
        List<String> paths = arguments.operands(0, 1);
        LogCriteria criteria = criteria(arguments);
        try (WorkingCopy copy = call.copyHolding(paths);
                UrlHistories histories = new UrlHistories(copy, call.selectedUrl(copy))) {
            TreePath path = Invocation.places(copy, paths).getFirst();
            List<Revision> range = call.revisionRange();
            Set<RevisionText.Part> parts = EnumSet.noneOf(RevisionText.Part.class);
            if (arguments.has(PATCH)) {
                parts.add(RevisionText.Part.PATCH);
            }
            if (arguments.has(RevisionText.STAT)
                    || (arguments.has(PACKAGE) && parts.isEmpty() && !arguments.has(RevisionText.ONE_LINE))) {
                parts.add(RevisionText.Part.STAT);
            }
            RevisionText text = new RevisionText(call, copy, histories.texts(), parts, criteria);
            boolean plain = QUESTIONS.stream().noneMatch(arguments::has);
            call.page();
            if (!plain || !printAsFsvs(call, copy, path, text)) {
                long limit = limit(arguments, copy.options(), plain && range.isEmpty() ? History.DEFAULT_LIMIT : 0);
                LogSearch.run(histories, new LogSearch.Request(path, range, criteria, limit), text);
            }
            text.finish();
            return ExitStatus.OK;
        }
    }

    /** Prints FSVS's log: that of one URL, back to the path's creation. False if the path is missing. */
    private static boolean printAsFsvs(Invocation call, WorkingCopy copy, TreePath path, RevisionText text) {
        try {
            List<Revision> range = call.revisionRange();
            History.log(copy, path, range, call.selectedUrl(copy), text.listsPaths(), entry -> text.print(entry, path));
            return true;
        } catch (History.Missing deletedOrRenamed) {
            return false;
        }
    }

    private static long limit(Arguments arguments, Options options, long byDefault) {
        String given = Objects.requireNonNullElse(arguments.value(COUNT), options.text(Option.LIMIT));
        if (arguments.has(COUNT) && !given.matches("[0-9]{1,9}")) {
            throw arguments.usage("-n takes a number, not \"" + given + "\".");
        }
        return given.isEmpty() ? byDefault : Long.parseLong(given);
    }

    private static LogCriteria criteria(Arguments arguments) {
        for (Flag flag : List.of(SEARCH, PACKAGE)) {
            if (arguments.values(flag).contains("")) {
                throw arguments.usage("The text after " + flag.name() + " is empty.");
            }
        }
        Instant since = time(arguments, SINCE, DateText::parse).orElse(Instant.MIN);
        Instant until = time(arguments, UNTIL, DateText::parseEnd).orElse(Instant.MAX);
        Bytes text = Bytes.of(Objects.requireNonNullElse(arguments.value(SEARCH), ""));
        return new LogCriteria(
                arguments.values(GREP), arguments.values(AUTHOR), arguments.values(PACKAGE), since, until, text);
    }

    private static Optional<Instant> time(
            Arguments arguments, Flag flag, BiFunction<String, Instant, @Nullable Instant> parser) {
        String given = arguments.value(flag);
        Instant time = given == null ? null : parser.apply(given, Instant.now());
        if (given != null && time == null) {
            throw new Failure("\"" + given + "\" is no date. After " + flag.name()
                    + ", write 2026-05-20, '2026-05-20 16:27', yesterday or '2 hours ago'.");
        }
        return Optional.ofNullable(time);
    }
}
