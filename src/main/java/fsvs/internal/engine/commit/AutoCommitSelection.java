package fsvs.internal.engine.commit;

import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.function.Predicate;

/** Which changes an automatic commit takes, and what it says of them. */
public interface AutoCommitSelection {
    /** Which paths of a scan the commit takes. It is asked again after each scan. */
    default Predicate<TreePath> of(Scan scan) {
        return path -> true;
    }

    String message(List<Change> planned);

    /** Why the commit is made. */
    default Origin origin() {
        return Origin.OTHER;
    }

    /** The origin decides whether {@code validate} and {@code try} take what is committed as settled. */
    enum Origin {
        /** The watcher commits it, so it still counts as uncommitted. */
        WATCHER,
        /** A package install commits it. That settles it, and all that the watcher has committed before. */
        INSTALL,
        OTHER
    }
}
