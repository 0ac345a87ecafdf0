package fsvs.workingcopy;

import fsvs.config.Group;
import fsvs.config.GroupPattern;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Groups;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scope;
import fsvs.spool.Mark;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads and changes the pattern list of a working copy. */
public final class Patterns {
    private Patterns() {}

    /** A new entry with the pattern that it matched, if any. */
    public record Trial(TreePath path, @Nullable GroupPattern pattern) {}

    /** The stored list, with a warning for each pattern that lies outside the tree. */
    public static List<GroupPattern> all(WorkingCopy copy) {
        List<GroupPattern> patterns = copy.conf().patterns();
        copy.open().place().warnOfForeign(patterns);
        return patterns;
    }

    /** Inserts patterns at a position counted from 0; -1 appends them. */
    public static void insert(WorkingCopy copy, int position, List<GroupPattern> patterns) {
        copy.open().place().warnOfForeign(patterns);
        try (LockedCopy edit = copy.open().lock("ignore")) {
            List<GroupPattern> all = new ArrayList<>(copy.conf().patterns());
            if (position > all.size()) {
                throw new Failure("The position " + position + " is past the end of the list, which has " + all.size()
                        + " patterns.");
            }
            all.addAll(position < 0 ? all.size() : position, patterns);
            edit.savePatterns(all);
        }
    }

    public static void replace(WorkingCopy copy, List<GroupPattern> patterns) {
        copy.open().place().warnOfForeign(patterns);
        try (LockedCopy edit = copy.open().lock("ignore")) {
            edit.savePatterns(patterns);
        }
    }

    /** Groups for {@link #test}. They ignore nothing, so that the entries of every directory are tried. */
    public static Groups forTrial(List<GroupPattern> patterns) {
        return new Groups(patterns, name -> new Group(name, false, Map.of()));
    }

    /**
     * Runs patterns, or with null the stored ones, over all new entries, and lists the ignored ones too.
     *
     * @deprecated It is kept only for older callers.
     */
    @Deprecated
    public static List<Trial> test(WorkingCopy copy, @Nullable List<GroupPattern> own) {
        ScanRequest request = request(copy, own == null ? copy.groups() : forTrial(own), Scope.EVERYTHING);
        return trials(copy, request.withIgnored(), change -> change.record().base() == null);
    }

    /** Runs patterns over the new entries of a scope. */
    public static List<Trial> test(WorkingCopy copy, Groups groups, Scope scope) {
        return trials(
                copy,
                request(copy, groups, scope),
                change -> change.has(Delta.NEW) && !change.record().has(Mark.ADD));
    }

    private static ScanRequest request(WorkingCopy copy, Groups groups, Scope scope) {
        return ScanRequest.of(
                scope, ScanRequest.Check.STAMPS, groups, copy.open().urls().excluded());
    }

    private static List<Trial> trials(WorkingCopy copy, ScanRequest request, Predicate<Change> wanted) {
        return copy.open().view().scan(request).changes().values().stream()
                .filter(change -> change.found() != null
                        && wanted.test(change)
                        && !change.path().isRoot()
                        && request.scope().covers(change.path())
                        && change.found().kind() != Kind.FIFO)
                .map(change -> new Trial(
                        change.path(),
                        change.rule() == null ? null : change.rule().pattern()))
                .toList();
    }
}
