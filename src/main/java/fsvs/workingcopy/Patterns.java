package fsvs.workingcopy;

import fsvs.config.Group;
import fsvs.config.GroupPattern;
import fsvs.scan.Groups;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scope;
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

    /** Runs patterns over the new entries. With {@code own} ones, nothing is ignored, so all depths are tried. */
    public static List<Trial> test(WorkingCopy copy, @Nullable List<GroupPattern> own) {
        Groups groups = own == null ? copy.groups() : new Groups(own, name -> new Group(name, false, Map.of()));
        Scan scan = copy.open()
                .view()
                .scan(ScanRequest.of(
                                Scope.EVERYTHING,
                                ScanRequest.Check.STAMPS,
                                groups,
                                copy.open().urls().excluded())
                        .withIgnored());
        return scan.changes().values().stream()
                .filter(change -> change.found() != null
                        && change.record().base() == null
                        && !change.path().isRoot()
                        && change.found().kind() != Kind.FIFO)
                .map(change -> new Trial(
                        change.path(),
                        change.rule() == null ? null : change.rule().pattern()))
                .toList();
    }
}
