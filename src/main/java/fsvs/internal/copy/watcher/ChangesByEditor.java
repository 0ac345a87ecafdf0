package fsvs.internal.copy.watcher;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.internal.base.events.WritingProcess;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;

/** Divides a scan's changes among the people who made them. Each person's share becomes a revision. */
public final class ChangesByEditor {
    /** What a directory shows when only its entries have changed. */
    public static final Set<Delta> NO_NEWS_OF_A_DIRECTORY = Set.of(Delta.MTIME, Delta.CHILDREN);

    private ChangesByEditor() {}

    /**
     * By user, in the order in which they stopped; {@link WritingProcess#NOBODY} has what an unknown one changed last. A path that
     * two have changed goes with the later. What fsvs itself wrote, and what is held, is in no share.
     */
    public static Map<Integer, List<Change>> of(Scan scan, ObservedEdits edits) {
        Map<Integer, List<Change>> shares = new HashMap<>();
        Map<Integer, Instant> ends = new HashMap<>();
        for (Change change : scan.changes().values()) {
            List<WritingProcess> actors =
                    change.isOnlyAParent() || edits.holds(change.path()) ? List.of() : actorsOf(change, edits);
            if (!actors.isEmpty() && !actors.equals(List.of(WritingProcess.FSVS))) {
                int person = actors.getLast().uid();
                shares.computeIfAbsent(person, key -> new ArrayList<>()).add(change);
                for (ObservedEdit edit : edits.byPath().getOrDefault(change.path(), List.of())) {
                    ends.merge(person, edit.time(), BinaryOperator.maxBy(Comparator.<Instant>naturalOrder()));
                }
            }
        }
        Map<Integer, List<Change>> ordered = new LinkedHashMap<>();
        shares.keySet().stream()
                .sorted(Comparator.comparing(person -> ends.getOrDefault(person, Instant.MAX)))
                .forEach(person -> ordered.put(person, requireNonNull(shares.get(person))));
        return ordered;
    }

    /** One person's paths, and with them every directory of which only the time has changed. Empty if they have none. */
    public static Set<TreePath> pathsOf(int person, Scan scan, ObservedEdits edits) {
        Set<TreePath> paths = new HashSet<>();
        of(scan, edits).getOrDefault(person, List.of()).forEach(change -> paths.add(change.path()));
        if (!paths.isEmpty()) {
            scan.changes().values().stream().filter(Change::isOnlyAParent).forEach(change -> paths.add(change.path()));
        }
        return paths;
    }

    static List<WritingProcess> actorsOf(Change change, ObservedEdits edits) {
        Found found = change.found();
        return edits.actorsOf(change.record(), found == null ? null : found.stat());
    }
}
