package fsvs.internal.command.history;

import fsvs.config.LocalClock;
import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.UrlSpec;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.Colour;
import fsvs.internal.command.output.DiffText;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.StatusJson;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.feature.history.LogCriteria;
import fsvs.internal.feature.history.LogResult;
import fsvs.internal.feature.history.LogSearch;
import fsvs.internal.feature.history.PackageChange;
import fsvs.internal.feature.history.VersionTexts;
import fsvs.internal.svn.log.PastRevision;
import fsvs.repository.LogEntry;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Prints revisions for {@code log} and {@code show}, each as soon as it is found. */
final class RevisionText implements LogSearch.Receiver {
    static final Flag STAT =
            new Flag("--stat", "", "List the changed entries, with the number of lines added and removed.");
    static final Flag ONE_LINE = new Flag("--oneline", "", "Show number, time, author and the message's first line.");

    private static final String RULE = "-".repeat(72);

    /** A search checks whether its output is still being read after every so many revisions. */
    private static final int BETWEEN_LOOKS = 16;

    private final Output output;
    private final @Nullable JsonLines json;
    private final VersionTexts texts;
    private final Set<Part> parts;
    private final LogCriteria criteria;
    private final PatchText patch;
    private final boolean oneLine;
    private final boolean listsPaths;
    private final boolean coloured;
    private final boolean namesUrls;
    private final String indent;
    private boolean ruled;
    private int missed;

    /** What follows a message. */
    enum Part {
        STAT,
        PATCH
    }

    RevisionText(Invocation call, WorkingCopy copy, VersionTexts texts, Set<Part> parts, LogCriteria criteria) {
        Options options = copy.options();
        List<String> style = List.of(options.text(Option.LOG_OUTPUT).split(",", -1));
        this.output = call.output();
        this.json = call.json();
        this.texts = texts;
        this.parts = parts;
        this.criteria = criteria;
        this.patch = new PatchText(DiffText.inline(copy, output));
        this.oneLine = call.arguments().has(ONE_LINE);
        this.listsPaths = call.verbosity(options).isVerbose();
        this.coloured = Colour.wanted(Option.LOG_OUTPUT, style.contains("color"), options, output);
        this.namesUrls = copy.urls().all().size() > 1;
        this.indent = style.contains("indent") ? "  " : "";
        // As in FSVS, even an empty plain log ends with a rule. An empty search prints nothing.
        this.ruled = !oneLine
                && parts.isEmpty()
                && criteria.admitAll()
                && criteria.text().length() == 0;
    }

    boolean listsPaths() {
        return listsPaths;
    }

    /** Prints a revision as FSVS does. */
    void print(LogEntry entry, TreePath path) {
        if (json != null) {
            json.print(StatusJson.log(entry, path, listsPaths));
        } else {
            printInFull(entry, path, "", entry.message());
        }
        output.flush();
    }

    @Override
    public void accept(LogResult revision) {
        PastRevision past = revision.event();
        SortedMap<TreePath, Character> letters = listsPaths ? past.letters(any -> true) : new TreeMap<>();
        LogEntry entry =
                new LogEntry(past.revision(), past.author(), past.date(), past.message(), letters, past.commitId());
        TreePath path = Objects.requireNonNullElse(past.path(), TreePath.ROOT);
        List<PackageChange> packages = criteria.packagesIn(past);
        if (json != null) {
            Function<EntryChange, Map<String, Object>> describer =
                    change -> HistoryJson.change(change, texts.compare(change), parts.contains(Part.PATCH));
            Map<String, Object> plain = StatusJson.log(entry, path, listsPaths);
            json.print(HistoryJson.revision(plain, revision, packages, parts.isEmpty() ? null : describer));
            output.flush();
            return;
        }
        UrlSpec url = revision.url();
        String label = !namesUrls ? "" : url.name().isEmpty() ? url.shown() : url.name();
        List<String> news = packages.isEmpty()
                ? List.of()
                : packages.stream().map(PackageChange::text).toList();
        if (oneLine) {
            printLine(revision, label, news.isEmpty() ? subjectOf(entry.message()) : String.join(", ", news));
            printPaths(entry, path);
        } else {
            // An upgrade may list hundreds of other packages.
            String message =
                    news.isEmpty() ? entry.message() : subjectOf(entry.message()) + "\n\n" + String.join("\n", news);
            printInFull(entry, path, label, message);
        }
        output.flush();
        if (!parts.isEmpty()) {
            printChanges(revision.changes().get());
        }
    }

    @Override
    public void missed() {
        if (++missed % BETWEEN_LOOKS == 0) {
            output.requireReader();
        }
    }

    private static String subjectOf(String message) {
        String text = message.strip();
        return text.indexOf('\n') < 0
                ? text
                : text.substring(0, text.indexOf('\n')).strip();
    }

    private void printLine(LogResult revision, String label, String subject) {
        PastRevision past = revision.event();
        String number = "r" + past.revision();
        Instant time = revision.time();
        output.line((coloured ? Colour.GREEN.paint(number) : number)
                + (label.isEmpty() ? "" : " (" + output.safe(label) + ")")
                + "  " + (time.equals(Instant.MIN) ? "(no date)" : minuteOf(time))
                + "  " + output.safe(past.author().isEmpty() ? "-" : past.author())
                + "  " + output.safe(subject));
    }

    /** Local time in a form that can name a revision, such as {@code 2026-05-20 16:27}. */
    static String minuteOf(Instant time) {
        return LocalClock.wallTime(time).withSecond(0).withNano(0).toString().replace('T', ' ');
    }

    private void printInFull(LogEntry entry, TreePath path, String label, String message) {
        List<String> lines = List.of(message.split("\n", -1));
        ruled = true;
        output.line((coloured ? Colour.BLUE.start() : "") + RULE);
        output.line((coloured ? Colour.GREEN.start() : "") + "r" + entry.revision() + " | "
                + output.safe(entry.author()) + " | "
                + output.safe(entry.date()) + " | " + lines.size() + (lines.size() == 1 ? " line" : " lines")
                + (label.isEmpty() ? "" : " | " + output.safe(label)));
        output.text(coloured ? Colour.RESET : "");
        if (listsPaths) {
            output.line("Changed paths:");
            printPaths(entry, path);
        }
        output.line("");
        // A message that looks like part of a patch gets a "|" before each line, since patch ignores indentation.
        boolean guarded = parts.contains(Part.PATCH) && PatchText.couldPassForPatch(message);
        lines.forEach(line -> output.line((guarded ? "  | " : line.isEmpty() ? "" : indent) + output.safeLines(line)));
    }

    private void printPaths(LogEntry entry, TreePath path) {
        if (!listsPaths) {
            return;
        }
        entry.changes().keySet().stream()
                .filter(changed -> path.contains(changed) && !changed.isRoot())
                .map(TreePath::bytes)
                .sorted()
                .forEach(changed -> output.line("  " + output.safe(changed.toString())));
    }

    private void printChanges(List<EntryChange> changes) {
        if (changes.isEmpty()) {
            return;
        }
        if (parts.contains(Part.STAT)) {
            output.text(oneLine ? "" : "\n");
            new DiffStatText(output, patch.isColoured()).print(changes, texts);
        }
        if (parts.contains(Part.PATCH)) {
            output.text(oneLine ? "" : "\n");
            for (EntryChange change : changes) {
                patch.print(change, texts);
                output.flush();
            }
        }
        output.flush();
    }

    /** Ends a log. */
    void finish() {
        if (ruled && json == null) {
            output.text(coloured ? Colour.BLUE.start() + RULE + "\n" + Colour.RESET : RULE + "\n");
        }
    }
}
