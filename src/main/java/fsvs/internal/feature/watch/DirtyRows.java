package fsvs.internal.feature.watch;

import fsvs.disk.Disk;
import fsvs.internal.settings.CopyLocation;
import fsvs.scan.Proof;
import fsvs.spool.Ledger;
import fsvs.tree.Background;
import fsvs.tree.Cached;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rows of one ledger that may differ from the disk: those that one pass could not prove clean, and all that events have named since. */
final class DirtyRows {
    /** With more rows named than this, and a fiftieth of all, a new pass is cheaper than each command examining them. */
    private static final int MANY = 2000;

    private final CopyLocation place;
    private final Ledger ledger;
    private final BitSet named = new BitSet();
    private final Cached<int[]> rowsByInode = new Cached<>(this::indexInodes);
    private Background<BitSet> unproven;
    private boolean outdated;

    /** Starts a pass over the tree, which must already be watched so that no change is missed. */
    DirtyRows(CopyLocation place, Ledger ledger) {
        this.place = place;
        this.ledger = ledger;
        this.unproven = pass();
    }

    private Background<BitSet> pass() {
        named.clear();
        outdated = false;
        return Background.start(
                () -> {
                    try (Disk disk = place.openDisk()) {
                        return Proof.suspects(ledger, disk);
                    }
                },
                Watcher.STACK_BYTES);
    }

    Ledger ledger() {
        return ledger;
    }

    /** Notes that anything may have changed. The next call of {@link #rows} begins a new pass. */
    void addAll() {
        outdated = true;
    }

    void add(TreePath path) {
        int row = ledger.indexOf(path);
        if (row >= 0) {
            named.set(row);
        }
    }

    void addSubtree(TreePath top) {
        int row = ledger.indexOf(top);
        if (row >= 0) {
            named.set(row, ledger.end(row));
        }
    }

    /** Adds the rows that were stamped with an inode's number, on whichever device, and returns their paths. */
    List<TreePath> addInode(long inode) {
        int[] table = rowsByInode.get();
        List<TreePath> paths = new ArrayList<>();
        for (int slot = slotOf(inode, table); table[slot] != 0; slot = (slot + 1) % table.length) {
            if (ledger.stampedInode(table[slot]) == inode) {
                named.set(table[slot]);
                paths.add(ledger.path(table[slot]));
            }
        }
        return paths;
    }

    /** A hash table with open addressing, in which the root's row stands for none. */
    private int[] indexInodes() {
        int[] table = new int[2 * ledger.size()];
        for (int row = 1; row < ledger.size(); row++) {
            if (ledger.stampedInode(row) != 0) {
                int slot = slotOf(ledger.stampedInode(row), table);
                while (table[slot] != 0) {
                    slot = (slot + 1) % table.length;
                }
                table[slot] = row;
            }
        }
        return table;
    }

    private static int slotOf(long inode, int[] table) {
        return (int) ((inode * 0x9e3779b97f4a7c15L) >>> 33) % table.length;
    }

    /** The rows that may have changed; null while there is no finished pass to go by. */
    @Nullable
    BitSet rows(Set<TreePath> unwatched) {
        if (!unproven.hasEnded() || unwatched.contains(TreePath.ROOT)) {
            return null;
        }
        if (outdated || unproven.hasFailed() || named.cardinality() > MANY + ledger.size() / 50) {
            unproven = pass();
            return null;
        }
        BitSet rows = (BitSet) unproven.result().clone();
        rows.or(named);
        int blind = 0;
        for (TreePath top : unwatched) {
            int row = ledger.indexOf(top);
            if (row >= 0) {
                rows.set(row, ledger.end(row));
                blind += ledger.end(row) - row;
            }
        }
        return blind > MANY + ledger.size() / 4 ? null : rows;
    }
}
