package fsvs.internal.command.output;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.internal.base.events.WritingProcess;
import fsvs.internal.copy.watcher.ChangesByEditor;
import fsvs.internal.copy.watcher.EditorsMessage;
import fsvs.internal.copy.watcher.ObservedEdits;
import fsvs.posix.Accounts;
import fsvs.scan.Delta;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Filter;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Prints entries in FSVS's columns. */
public final class StatusPrinter {
    private static final String GAP = "  ";
    private static final Set<Delta> RIGHTS = EnumSet.of(Delta.OWNER, Delta.GROUP, Delta.MODE, Delta.ATTRIBUTES);

    private final WorkingCopy copy;
    private final Output output;
    private final PathDisplay paths;
    private final Verbosity verbosity;
    private final boolean coloured;
    private final @Nullable JsonLines json;
    private @Nullable Function<StatusLine, String> actors;

    public StatusPrinter(Output output, Verbosity verbosity, WorkingCopy copy, PathDisplay paths) {
        this.copy = copy;
        this.output = output;
        this.paths = paths;
        this.json = verbosity.json() ? new JsonLines(output) : null;
        this.verbosity = verbosity;
        this.coloured =
                Colour.wanted(Option.STAT_COLOR, copy.options().isOn(Option.STAT_COLOR), copy.options(), output);
    }

    public PathDisplay paths() {
        return paths;
    }

    public Verbosity verbosity() {
        return verbosity;
    }

    /** From now on, a change that a watcher has seen is shown with who made it. */
    public void nameActors(ObservedEdits observedEdits) {
        Accounts.Names users = Accounts.ofSystem().users();
        actors = observedEdits.byPath().isEmpty()
                ? null
                : line -> {
                    if (ChangesByEditor.NO_NEWS_OF_A_DIRECTORY.containsAll(line.deltas())
                            && (line.deltas().isEmpty() || line.kind() == Kind.DIRECTORY)) {
                        return "";
                    }
                    List<WritingProcess> seen =
                            observedEdits.actorsOf(line.record(), copy.disk().stat(line.path()));
                    return seen.equals(List.of(WritingProcess.UNKNOWN)) ? "" : EditorsMessage.describe(users, seen);
                };
    }

    /** The lines that the options {@code filter}, {@code all_removed} and {@code dir_exclude_mtime} leave. */
    public List<StatusLine> select(List<StatusLine> lines) {
        Options options = copy.options();
        Filter filter = new Filter(options);
        List<StatusLine> selected = new ArrayList<>();
        List<StatusLine> all = options.isOn(Option.ALL_REMOVED) ? lines : withoutRemovedChildren(lines);
        NavigableSet<TreePath> changed = new TreeSet<>();
        if (options.isOn(Option.DIR_EXCLUDE_MTIME)) {
            all.stream()
                    .filter(line -> !line.deltas().isEmpty() && !isOnlyTouched(line))
                    .forEach(line -> changed.add(line.path()));
        }
        for (StatusLine line : all) {
            TreePath next = changed.higher(line.path());
            boolean onlyTime =
                    isOnlyTouched(line) && (next == null || !line.path().contains(next));
            if (verbosity.isVerbose()
                    || (filter.passes(line.deltas()) && !(onlyTime && options.isOn(Option.DIR_EXCLUDE_MTIME)))) {
                selected.add(line);
            }
        }
        return selected;
    }

    private static boolean isOnlyTouched(StatusLine line) {
        return line.kind() == Kind.DIRECTORY
                && line.deltas().equals(Set.of(Delta.MTIME))
                && line.record().marks() == 0;
    }

    /** Of lines in path order, those that do not lie in a removed directory. */
    public static List<StatusLine> withoutRemovedChildren(List<StatusLine> lines) {
        List<StatusLine> kept = new ArrayList<>();
        TreePath removed = null;
        for (StatusLine line : lines) {
            if (removed == null || !removed.contains(line.path()) || line.has(Delta.NEW)) {
                kept.add(line);
                removed = line.has(Delta.DELETED) && (removed == null || !removed.contains(line.path()))
                        ? line.path()
                        : removed;
            }
        }
        return kept;
    }

    /** Prints lines that are in path order; as in FSVS, each directory after its entries unless {@code dir_sort} is on. */
    public void print(List<StatusLine> lines) {
        Deque<StatusLine> waiting = new ArrayDeque<>();
        boolean sorted = copy.options().isOn(Option.DIR_SORT);
        for (StatusLine line : lines) {
            while (!waiting.isEmpty() && (sorted || !waiting.getFirst().path().contains(line.path()))) {
                print(waiting.pop());
            }
            waiting.push(line);
        }
        waiting.forEach(this::print);
    }

    public void print(StatusLine line) {
        String by = actors == null ? "" : actors.apply(line);
        if (json != null) {
            Map<String, Object> object = StatusJson.status(line, paths.of(line.path()));
            if (!by.isEmpty()) {
                object.put("changed_by", by);
            }
            json.print(withLayer(object, copy, line));
        } else if (verbosity.showsLines()) {
            printColumns(line.record().has(Mark.UNVERSION) ? asGivenUp(line) : line, by);
        }
    }

    /** On a joined host, an entry's object also names the URL that it comes from. */
    public static Map<String, ?> withLayer(Map<String, ?> object, WorkingCopy copy, StatusLine line) {
        String layer = copy.options().isOn(Option.JOINED) ? Status.layerOf(copy, line.record()) : null;
        if (layer == null) {
            return object;
        }
        Map<String, Object> extended = new LinkedHashMap<>(object);
        extended.put("layer", layer);
        return extended;
    }

    /** The line of an entry that is to be unversioned, without the changes that no longer matter. */
    private static StatusLine asGivenUp(StatusLine line) {
        Set<Delta> deltas = EnumSet.of(Delta.NEW, Delta.DELETED, Delta.PROPERTIES);
        deltas.retainAll(line.deltas());
        return new StatusLine(line.record(), deltas, line.kind(), line.size(), line.group());
    }

    private void printColumns(StatusLine line, String by) {
        // The columns before the path end in the gap, and those after it begin with it.
        StringBuilder text = new StringBuilder();
        if (verbosity.shows("changes")) {
            text.append(flags(line, verbosity.isVerbose())).append(GAP);
        }
        if (verbosity.shows("size")) {
            String size =
                    line.kind() == Kind.DIRECTORY ? "dir" : line.kind().isDevice() ? "dev" : Long.toString(line.size());
            text.repeat(' ', Math.max(0, 8 - size.length())).append(size).append(GAP);
        }
        if (verbosity.isVerbose() && copy.options().isOn(Option.JOINED)) {
            String layer = Objects.requireNonNullElse(Status.layerOf(copy, line.record()), "-");
            text.append("%-6s".formatted(output.safe(layer))).append(GAP);
        }
        if (verbosity.shows("group")) {
            text.append(line.group().isEmpty() ? "(none)" : line.group()).append(GAP);
        }
        if (verbosity.shows("path")) {
            text.append(output.safe(paths.of(line.path())));
        }
        if (verbosity.shows("copyfrom") && line.record().isCopy()) {
            boolean top = line.record().has(Mark.COPY_ROOT);
            String source = top ? output.safe(String.valueOf(Status.sourceOf(copy, line.record()))) : "";
            text.append(GAP).append(top ? "(copied from " + source + ")" : "(inherited)");
        }
        if (verbosity.shows("url") || verbosity.shows("urls")) {
            text.append(GAP)
                    .append(output.safe(Objects.requireNonNullElse(Status.urlOf(copy, line.record()), "(none)")));
        }
        if (!by.isEmpty()) {
            text.append(GAP).append("(by ").append(output.safe(by)).append(')');
        }
        output.line(coloured ? colourOf(line) + text + Colour.RESET : text.toString());
    }

    private static String colourOf(StatusLine line) {
        if (line.record().has(Mark.ADD) && !line.has(Delta.DELETED)) {
            return "";
        }
        if (line.has(Delta.NEW) || line.has(Delta.DELETED)) {
            return (line.has(Delta.NEW) ? Colour.GREEN : Colour.RED).start();
        }
        return line.has(Delta.CONTENT) || line.has(Delta.CHILDREN) ? Colour.BLUE.start() : "";
    }

    /** The four status columns, or the six of {@code -v}. */
    public static String flags(StatusLine line, boolean wide) {
        Tracked record = line.record();
        boolean rights = !Collections.disjoint(line.deltas(), RIGHTS);
        StringBuilder flags = new StringBuilder().append(presence(line));
        if (wide) {
            flags.append(line.has(Delta.MTIME) ? 't' : '.')
                    .append(rights ? 'p' : '.')
                    .append(line.has(Delta.PROPERTIES) ? 'P' : '.');
        } else {
            flags.append(rights || line.has(Delta.MTIME) ? 'm' : line.has(Delta.PROPERTIES) ? 'P' : '.');
        }
        flags.append(line.isInConflict() ? 'x' : line.has(Delta.CONTENT) || line.has(Delta.CHILDREN) ? 'C' : '.');
        boolean missing =
                line.has(Delta.DELETED) && !line.has(Delta.NEW) && (record.has(Mark.ADD) || record.has(Mark.UNVERSION));
        return flags.append(record.isCopy() ? '+' : line.has(Delta.UNCHECKED) ? '?' : missing ? '!' : '.')
                .toString();
    }

    private static char presence(StatusLine line) {
        if (line.record().has(Mark.UNVERSION)) {
            return 'd';
        }
        if (line.record().has(Mark.ADD)) {
            return 'n';
        }
        return line.has(Delta.NEW) ? (line.has(Delta.DELETED) ? 'R' : 'N') : line.has(Delta.DELETED) ? 'D' : '.';
    }
}
