package fsvs.internal.system.packages;

import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/**
 * What a package database says of one file.
 *
 * @param path from the root of the system
 * @param packageId empty if the database names no package
 * @param digest null for a link, and where the database has none
 * @param permissions null unless the database has them, as only rpm's does
 */
public record ShippedFile(
        TreePath path,
        String packageId,
        FileOrigin origin,
        @Nullable VendorDigest digest,
        @Nullable FilePermissions permissions) {
    /** The place of an absolute path in a system; null for the root and for anything that is no plain path. */
    static @Nullable TreePath pathOf(String absolute) {
        try {
            return absolute.length() > 1 && absolute.startsWith("/") ? TreePath.of(absolute.substring(1)) : null;
        } catch (Failure notPlain) {
            return null;
        }
    }
}
