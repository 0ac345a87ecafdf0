package fsvs.workingcopy;

import fsvs.config.Group;
import fsvs.config.GroupPattern;
import fsvs.scan.Delta;
import fsvs.scan.Groups;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scope;
import fsvs.spool.Mark;
import fsvs.state.Edit;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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
        try (Edit edit = copy.open().lock("ignore")) {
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
        try (Edit edit = copy.open().lock("ignore")) {
            edit.savePatterns(patterns);
        }
    }

    /** Groups for {@link #test}. They ignore nothing, so that the entries of every directory are tried. */
    public static Groups forTrial(List<GroupPattern> patterns) {
        return new Groups(patterns, name -> new Group(name, false, Map.of()));
    }

    /** Runs patterns over the new entries of a scope. */
    public static List<Trial> test(WorkingCopy copy, Groups groups, Scope scope) {
        Scan scan = copy.open()
                .view()
                .scan(ScanRequest.of(
                        scope,
                        ScanRequest.Check.STAMPS,
                        groups,
                        copy.open().urls().excluded()));
        return scan.changes().values().stream()
                .filter(change -> change.found() != null
                        && change.has(Delta.NEW)
                        && !change.record().has(Mark.ADD)
                        && !change.path().isRoot()
                        && scope.covers(change.path())
                        && change.found().kind() != Kind.FIFO)
                .map(change -> new Trial(
                        change.path(),
                        change.rule() == null ? null : change.rule().pattern()))
                .toList();
    }
}
