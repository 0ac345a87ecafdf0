package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.copy.vendor.VendorTexts;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What the history knows of the old tree.
 *
 * @param record null if the history has no record of packages
 * @param unreadable the files whose text takes a key or a pipe that is not at hand, with the reason
 * @param removed the paths that some revision has removed, other than one of a package manager
 * @param unversioned whether the history would lack a path even if the old tree had it: it was ignored, purged or left out
 */
public record LostSystem(
        TreeContents tree,
        @Nullable PackageRecord record,
        VendorTexts vendorTexts,
        Map<TreePath, String> unreadable,
        Set<TreePath> removed,
        Predicate<TreePath> unversioned) {}
