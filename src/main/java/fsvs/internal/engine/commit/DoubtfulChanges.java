package fsvs.internal.engine.commit;

import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.MountPoints;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.spool.Mark;
import fsvs.tree.TreePath;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The changes that only a person may commit, because a missing mount or another host may have made them. */
public final class DoubtfulChanges {
    /** Fewer deletions than this are never a disaster, however small the tree. */
    private static final int FEW = 5;

    private DoubtfulChanges() {}

    /** Whether a change may be another host's, seen from behind. */
    public static boolean isInDoubt(Change change) {
        return change.record().has(Mark.DOUBT)
                && !change.record().has(Mark.ADD)
                && !EnumSet.of(Delta.MTIME, Delta.CHILDREN).containsAll(change.deltas());
    }

    /** The changes that look like a file system that came or went, each with what to tell the user. */
    public static Map<TreePath, String> ofMounts(CopyState copy, Scan scan) {
        Map<TreePath, String> doubts = new HashMap<>();
        MountPoints mounts = MountPoints.of(copy);
        for (TreePath place : mounts.disturbed()) {
            String doubt = mounts.explanation(place) + "; if what it shows now is right, commit by hand";
            // The place itself may look unchanged.
            place.subtreeOf(scan.changes()).keySet().forEach(path -> doubts.putIfAbsent(path, doubt));
        }
        List<TreePath> deleted = scan.changes().values().stream()
                .filter(change -> change.found() == null && change.record().isVersioned())
                .map(Change::path)
                .toList();
        for (TreePath path : deleted.stream().map(TreePath::parent).distinct().toList()) {
            if (copy.record(path).isVersioned() && MountPoints.looksSwapped(copy, copy.record(path))) {
                doubts.putIfAbsent(
                        path,
                        "looks like a file system that is no longer mounted; if its entries are really gone, commit by hand");
            }
        }
        List<TreePath> unexplained = deleted.stream()
                .filter(path ->
                        !doubts.containsKey(path) && doubts.keySet().stream().noneMatch(top -> top.contains(path)))
                .toList();
        if (unexplained.size() >= FEW
                && unexplained.size() * 2 > copy.ledger().size() - (deleted.size() - unexplained.size())) {
            unexplained.forEach(
                    path -> doubts.put(path, "is gone with most of the tree; if that is intended, commit by hand"));
        }
        return doubts;
    }
}
