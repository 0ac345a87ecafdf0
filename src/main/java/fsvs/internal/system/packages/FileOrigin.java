package fsvs.internal.system.packages;

import fsvs.tree.TreePath;
import java.util.Locale;
import java.util.stream.Stream;

/** How a file came from its package, and so which side files an upgrade leaves beside it. */
public enum FileOrigin {
    CONFFILE(".dpkg-dist", ".dpkg-old"),
    UCF(".ucf-dist", ".ucf-old"),
    RPM(".rpmnew", ".rpmsave"),
    PACMAN(".pacnew", ".pacsave"),
    /** A file or link of a package that is no config file, so that every upgrade overwrites it. */
    PLAIN("", ""),
    /** No package lists it; a package's script made it. */
    SCRIPT("", "");

    private final String vendorSuffix;
    private final String localSuffix;

    FileOrigin(String vendorSuffix, String localSuffix) {
        this.vendorSuffix = vendorSuffix;
        this.localSuffix = localSuffix;
    }

    /** Whether upgrades respect the administrator's changes, and so can leave a merge. */
    public boolean isConfig() {
        return !vendorSuffix.isEmpty();
    }

    /** Whether every reading of the database lists all such files, and not only those of packages that have changed. */
    public boolean isListedWhole() {
        return this == CONFFILE || this == UCF;
    }

    /** Where the new vendor text of a config file goes if the administrator's version stays. */
    public TreePath vendorSideOf(TreePath file) {
        return TreePath.of(file + vendorSuffix);
    }

    /** Where the administrator's version of a config file goes if the vendor's takes its place. */
    public TreePath localSideOf(TreePath file) {
        return TreePath.of(file + localSuffix);
    }

    /** Whether a path is one of the side files that an upgrade leaves beside a file. */
    public static boolean isSideFile(TreePath path, TreePath file) {
        return Stream.of(values())
                .filter(FileOrigin::isConfig)
                .anyMatch(origin -> path.equals(origin.vendorSideOf(file)) || path.equals(origin.localSideOf(file)));
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
