package fsvs.workingcopy;

import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;

/** A path that was left alone, and why. */
public record Skipped(TreePath path, String reason) {
    public static List<Skipped> of(Map<TreePath, String> reasons) {
        return reasons.entrySet().stream()
                .map(one -> new Skipped(one.getKey(), one.getValue()))
                .toList();
    }
}
