package fsvs.internal.command;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.Revision;
import fsvs.config.TextFile;
import fsvs.config.UrlSpec;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.internal.command.output.Verbosity;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.scan.Scope;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.Skipped;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One run of a command: its arguments and streams, and the shortcuts that most commands need. */
public final class Invocation {
    /** Walks recurse once per directory level, and paths may be thousands of levels deep. Only what is used is committed. */
    public static final long STACK_BYTES = 256L << 20;

    private static final Duration LONGEST_DELAY = Duration.ofMinutes(1);

    private final Arguments arguments;
    private final Map<String, String> environment;
    private final Output output;
    private final Reporter reporter;
    private @Nullable Context context;

    public Invocation(Arguments arguments, Map<String, String> environment, Output output, Reporter reporter) {
        this.arguments = arguments;
        this.environment = environment;
        this.output = output;
        this.reporter = reporter;
    }

    public Arguments arguments() {
        return arguments;
    }

    public Output output() {
        return output;
    }

    public Context context() {
        if (context == null) {
            context = Context.of(
                    Options.of(environment, arguments.assignments()),
                    reporter::using,
                    Host.isTerminal(0) && Host.isTerminal(2) ? this::ask : null);
            reporter.using(context.options());
            context.options().warnOfDoubts(reporter);
        }
        return context;
    }

    /** A context with the config file read anew and no prompts, for a long-running command. */
    public Context contextAnew() {
        return Context.of(Options.of(environment, arguments.assignments()), reporter::withoutProgress, null);
    }

    /** Has the running work stop at its next step. */
    public void cancel() {
        reporter.cancel();
    }

    /** The printer for {@code --json}; null if that is not given. */
    @Nullable
    public JsonLines json() {
        return arguments.has(Flag.JSON) ? new JsonLines(output) : null;
    }

    /** A monitor that only fails once a signal has come, for a command that must not read any settings. */
    public Monitor interruptions() {
        return reporter;
    }

    public Monitor monitor() {
        return reporter.using(context().options());
    }

    private @Nullable String ask(String question, boolean secret) {
        output.flush();
        return Host.readTerminalLine(OsText.inReadingOrder(question), !secret);
    }

    /** The working copy that holds the paths; with none, the current directory. */
    public WorkingCopy copyHolding(List<String> paths) {
        return WorkingCopy.holding(context(), paths);
    }

    /** The tree at a directory, which need not be a working copy. */
    public WorkingCopy treeAt(String directory) {
        String root = PlainTreeArguments.directory(directory);
        return new WorkingCopy(context(), root);
    }

    /** The tree paths for operands, each of which must be on disk or in the records. */
    public static List<TreePath> known(WorkingCopy copy, List<String> paths) {
        List<TreePath> places = places(copy, paths);
        for (int i = 0; i < paths.size(); i++) {
            copy.requireKnown(places.get(i), paths.get(i));
        }
        return places;
    }

    /** The tree paths for operands; with none, that of the current directory. */
    public static List<TreePath> places(WorkingCopy copy, List<String> paths) {
        return PathDisplay.places(copy, paths);
    }

    /** How deep to go, given how many {@code -N} it takes this command to stop at the paths themselves. */
    public int depth(int stepsToNone) {
        int steps = stepsToNone + arguments.count(Flag.DEEPER) - arguments.count(Flag.LESS_DEEP);
        return steps >= 2 ? Scope.UNLIMITED : Math.max(0, steps);
    }

    @Nullable
    public Revision revision() {
        String text = arguments.value(Flag.REVISION);
        return text == null ? null : Revision.parse(text);
    }

    /** No revision, one, or the two of {@code -r A:B} or of {@code -r A -r B}. */
    public List<Revision> revisionRange() {
        List<String> given = arguments.values(Flag.REVISION);
        if (given.size() == 2) {
            List<Revision> both = new ArrayList<>(Revision.parseRange(given.getFirst()));
            both.addAll(Revision.parseRange(given.getLast()));
            if (both.size() == 2) {
                return both;
            }
        }
        if (given.size() > 1) {
            arguments.warn("Only two revisions make a range, so the last -r alone is used.");
            return Revision.parseRange(given.getLast());
        }
        String text = arguments.value(Flag.REVISION);
        return text == null ? List.of() : Revision.parseRange(text);
    }

    /** The URLs that {@code -u} names, each with the revision after its {@code @}. */
    public Map<String, Optional<Revision>> selectedUrls() {
        Map<String, Optional<Revision>> selected = new LinkedHashMap<>();
        for (String value : arguments.values(Flag.URL)) {
            Matcher one =
                    Pattern.compile("([^\\s,;@]+)(?:@(\\{[^}]*}|[^\\s,;]*))?").matcher(value);
            while (one.find()) {
                selected.put(
                        one.group(1),
                        Optional.ofNullable(one.group(2))
                                .map(text -> Revision.parseRange(text).getFirst()));
            }
        }
        return selected;
    }

    /** The one URL that {@code -u} names; null if it is not given. */
    @Nullable
    public UrlSpec selectedUrl(WorkingCopy copy) {
        Set<String> names = selectedUrls().keySet();
        if (names.size() > 1) {
            throw arguments.usage("This command takes only one URL.");
        }
        if (selectedUrls().values().stream().anyMatch(Optional::isPresent)) {
            arguments.warn("The revision in -u NAME@REV has no effect on \""
                    + arguments.command().name() + "\".");
        }
        return names.isEmpty() ? null : copy.urls().named(names.iterator().next());
    }

    /** Has what is printed from now on go through the user's pager, if it is for a terminal. */
    public void page() {
        output.page(environment);
    }

    public Verbosity verbosity(Options options) {
        int own = Verbosity.of(options, 0).level();
        int level = own;
        for (Arguments.Use use : arguments.uses()) {
            if (use.flag().equals(Flag.QUIET)) {
                // As in FSVS, it also takes back all that was asked for before it.
                level = Math.min(level, 0) - 1;
            } else if (use.flag().equals(Flag.VERBOSE)) {
                level++;
            }
        }
        Verbosity asked = Verbosity.of(options, level - own);
        return arguments.has(Flag.JSON) ? asked.forJson() : asked;
    }

    public StatusPrinter printer(WorkingCopy copy, PathDisplay paths) {
        return new StatusPrinter(output, verbosity(copy.options()), copy, paths);
    }

    public List<TextFile.Line> inputLines() {
        return TextFile.lines("standard input", HostFiles.readAll(OpenFile.standardInput()));
    }

    /** Prints paths that were left alone, and what could not be read, on standard error. */
    public void report(PathDisplay paths, List<Skipped> skipped, List<String> problems) {
        skipped.forEach(one -> output.error("! " + OsText.printable(paths.of(one.path()), "") + ": " + one.reason()));
        problems.forEach(output::error);
    }

    /** Waits for the next second, if the option {@code delay} names this command. */
    public static void delayAfter(String command, Options options) {
        List<String> words = options.words(Option.DELAY);
        List<String> active = words.subList(words.lastIndexOf("no") + 1, words.size());
        if (active.contains(command) || active.contains("yes")) {
            waitPast(Instant.now());
        }
    }

    /** Waits until file timestamps are in a later second, unless the time lies so far ahead that the clock was set back. */
    public static void waitPast(Instant time) {
        while (Host.fileClock().getEpochSecond() <= time.getEpochSecond()
                && time.isBefore(Instant.now().plus(LONGEST_DELAY))) {
            LockSupport.parkNanos(10_000_000);
        }
    }
}
