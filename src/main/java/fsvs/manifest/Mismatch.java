package fsvs.manifest;

import fsvs.tree.TreePath;
import java.util.Locale;
import java.util.Set;

/** How one path differs from its manifest. */
public record Mismatch(TreePath path, Set<Aspect> aspects) {
    /** What can differ. The first three stand alone. */
    public enum Aspect {
        MISSING,
        EXTRA,
        TYPE,
        CONTENT,
        LINK,
        MODE,
        OWNER,
        GROUP,
        MTIME;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public boolean has(Aspect aspect) {
        return aspects.contains(aspect);
    }
}
