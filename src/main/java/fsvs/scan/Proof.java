package fsvs.scan;

import fsvs.disk.Disk;
import fsvs.spool.Ledger;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.Arrays;
import java.util.BitSet;

/**
 * What is known of each row before the careful pass.
 *
 * @param clean whether the entry is as its stamp says
 * @param quiet whether it and all below it are clean, and none of its directories needs listing
 */
@SuppressWarnings("ArrayRecordComponent") // A million rows, and never compared.
public record Proof(boolean[] clean, boolean[] quiet) {
    /** Up to this many entries are always examined: it takes 1 ms, and shows what no event reports, like chattr. */
    private static final int SMALL_PART = 500;

    /** Finds the clean rows by a stat of every entry. */
    static Proof byStat(Ledger ledger, Disk disk, ScanRequest request, Monitor monitor) {
        boolean[] clean = CleanPass.run(ledger, disk, request.scope(), request.check(), monitor);
        return new Proof(
                clean, request.listUnchanged() ? new boolean[clean.length] : quietRows(ledger, clean, request.check()));
    }

    /** Whether a watcher's report may replace the stat of every entry. It may not for a small, named subtree. */
    public static boolean mayBeHearsay(Ledger ledger, Disk disk, ScanRequest request) {
        int rows = 0;
        for (TreePath top : request.scope().tops()) {
            int row = ledger.indexOf(top);
            rows += row < 0 ? 0 : ledger.end(row) - row;
        }
        return (rows > SMALL_PART || request.scope().tops().contains(TreePath.ROOT))
                && request.check() == ScanRequest.Check.STAMPS
                && !request.listUnchanged()
                && CleanPass.stampsCount(ledger, disk, request.scope());
    }

    /** Takes a watcher's report: the rows that {@link #suspects} gave it, and every row touched since. */
    static Proof fromWatcher(Ledger ledger, BitSet suspects) {
        boolean[] clean = new boolean[ledger.size()];
        Arrays.fill(clean, 1, clean.length, true);
        boolean[] quiet = clean.clone();
        for (int row = suspects.nextSetBit(0); row >= 0; row = suspects.nextSetBit(row + 1)) {
            clean[row] = false;
            for (int above = row; quiet[above]; above = ledger.parent(above)) {
                quiet[above] = false;
            }
        }
        return new Proof(clean, quiet);
    }

    /** The rows that a scan of the whole tree would now have to examine. */
    public static BitSet suspects(Ledger ledger, Disk disk) {
        boolean[] clean = CleanPass.run(ledger, disk, Scope.EVERYTHING, ScanRequest.Check.STAMPS, Monitor.SILENT);
        boolean[] quiet = quietRows(ledger, clean, ScanRequest.Check.STAMPS);
        BitSet suspects = new BitSet();
        for (int row = 0; row < quiet.length; row++) {
            suspects.set(row, !quiet[row]);
        }
        return suspects;
    }

    /**
     * A clean directory has the names that it had when it was listed. If as many of its records are on disk as it had
     * names then, it can hold nothing else.
     */
    private static boolean[] quietRows(Ledger ledger, boolean[] clean, ScanRequest.Check check) {
        boolean[] rows = clean.clone();
        for (int index = rows.length - 1; index >= 0; index--) {
            if (rows[index] && ledger.kind(index) == Kind.DIRECTORY) {
                int children = 0;
                for (int child = index + 1; child < ledger.end(index) && rows[index]; child = ledger.end(child)) {
                    rows[index] = rows[child];
                    children++;
                }
                rows[index] &= children == ledger.listedChildren(index) && check == ScanRequest.Check.STAMPS;
            }
        }
        return rows;
    }
}
