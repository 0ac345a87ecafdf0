package fsvs.internal.engine.commit;

import fsvs.config.UrlSpec;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * What a commit is asked to do.
 *
 * @param filter which kinds of change count
 * @param vetoes the changes of a scan to leave out, with all that lies below them, and why
 * @param share which of a scan's changes are this commit's; the others wait for another
 * @param message asked once, with the planned changes, when it is clear that a revision will be made
 */
public record CommitRequest(
        UrlSpec url,
        Scope scope,
        Predicate<Set<Delta>> filter,
        Function<Scan, Map<TreePath, String>> vetoes,
        Function<Scan, Predicate<TreePath>> share,
        Function<List<Change>, String> message,
        Set<Wish> wishes) {
    /** How the commit is to differ from a plain one. */
    public enum Wish {
        /** What is not in conflict is committed all the same. */
        SKIP_CONFLICTS,
        /** Renames that are beyond doubt are recorded as copies. */
        DETECT_MOVES,
        /** The message has to appear in the tree's log even if nothing has changed. */
        MUST_SHOW,
        /** The commit is automatic, so every change that is in doubt is left out. */
        UNATTENDED
    }

    boolean has(Wish wish) {
        return wishes.contains(wish);
    }
}
