package fsvs.workingcopy;

import fsvs.config.Revision;
import fsvs.disk.Disk;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How a tree differs from the repository itself. Every file is read, and the spool is not.
 *
 * @param lines each difference as a change from the repository to the disk
 */
public record Verify(long revision, int entries, List<StatusLine> lines, List<String> problems) {
    public static Verify run(WorkingCopy copy, Scope scope, @Nullable Revision asked) {
        SortedMap<Integer, Long> revisions = copy.remotes().resolve(asked);
        copy.remotes().useAccountsOf(revisions);
        NavigableMap<TreePath, Remote> tree = new TreeMap<>();
        for (TreePath top : scope.tops()) {
            NavigableMap<TreePath, Remote> found =
                    Overlay.of(copy, revisions, top, path -> null).entries();
            if (found.isEmpty() && top.isRoot()) {
                throw Overlay.missing(
                        copy.requiredUrls().getFirst(), revisions.firstEntry().getValue());
            }
            tree.putAll(found);
            for (TreePath above = top; !above.isRoot(); ) {
                above = above.parent();
                tree.computeIfAbsent(above, path -> Overlay.one(copy, revisions, path));
            }
        }
        try (Disk disk = copy.openDisk()) {
            // The scanner compares against these records, which have no stamps and so prove nothing.
            Ledger expected = Ledger.of(
                    Ledger.empty().header(),
                    tree.values().stream()
                            .map(remote -> SyncRepos.lenient(remote, disk))
                            .toList());
            for (TreePath top : scope.tops()) {
                if (!tree.containsKey(top) && disk.stat(top) == null) {
                    throw new Failure("The entry '" + top.dotted() + "' was not found.");
                }
            }
            disk.links().recall(Overlay.linkClaims(tree));
            Scan scan = Scanner.scan(
                    expected,
                    disk,
                    copy.comparison(),
                    new ScanRequest(scope, ScanRequest.Check.EVERYTHING, copy.groups(), copy.excluded(), false, false),
                    copy.monitor());
            List<StatusLine> lines = scan.changes().values().stream()
                    .filter(change ->
                            scope.covers(change.path()) && !change.deltas().equals(Set.of(Delta.CHILDREN)))
                    .map(StatusLine::of)
                    .toList();
            return new Verify(
                    Collections.max(revisions.values()),
                    (int) tree.keySet().stream().filter(scope::covers).count(),
                    lines,
                    scan.problems());
        }
    }
}
