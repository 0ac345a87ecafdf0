package fsvs.internal.engine.commit;

import fsvs.tree.TreePath;
import java.util.BitSet;
import java.util.SortedMap;

/**
 * The changes of a scan that a commit may take.
 *
 * @param taken by their positions in the scan
 * @param vetoed those that were refused, with the reasons
 */
record ChosenChanges(BitSet taken, SortedMap<TreePath, String> vetoed) {}
