package fsvs.peer;

import fsvs.tree.TreePath;
import java.util.NavigableMap;

/** What one peer shows another, across a table or in a package. */
record Offer(Member from, NavigableMap<TreePath, Version> versions, Supply supply) {

    Verdict.Side at(TreePath path) {
        return new Verdict.Side(
                versions.getOrDefault(path, Version.NONE), from.knowledge().of(path));
    }
}
