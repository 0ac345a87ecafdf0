package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.ShippedFile;
import fsvs.posix.Accounts;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The new tree and its machine, as they are at the moment.
 *
 * @param etc where the tree holds /etc; null for a tree that is no system's
 * @param shipped the files of the installed packages, by their place in the tree
 * @param accounts those that are in force once the old ones are merged in
 * @param exists whether an absolute path is there on the new system, inside the tree or not
 */
public record FreshSystem(
        TreeContents tree,
        @Nullable TreePath etc,
        List<InstalledPackage> packages,
        NavigableMap<TreePath, ShippedFile> shipped,
        Accounts accounts,
        Predicate<String> exists) {}
