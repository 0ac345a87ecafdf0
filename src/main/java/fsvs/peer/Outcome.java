package fsvs.peer;

import fsvs.internal.sync.peer.history.EntryFields;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.function.Predicate;

/**
 * What an exchange did, or with a dry run would do.
 *
 * @param left the paths that were left alone, in path order
 * @param problems what could not be read
 */
public record Outcome(List<Edit> edits, List<Left> left, List<String> problems) {

    /** What happened to an entry. */
    public enum Action {
        ADD,
        CHANGE,
        /** Only the mtime, holes or hard links changed. */
        TOUCH,
        DELETE;

        static Action between(PeerVersion old, PeerVersion changed) {
            if (!changed.isLive()) {
                return DELETE;
            }
            if (!old.isLive()) {
                return ADD;
            }
            // A change from one default owner to another is not reported: the file stays the ordinary user's.
            Predicate<String> shown = field -> field.equals(EntryFields.CONTENT)
                    || field.equals(EntryFields.MODE)
                    || changed.history().hasSet(field);
            return EntryFields.differing(old, changed).stream().anyMatch(shown) ? CHANGE : TOUCH;
        }
    }

    /** A change in the tree of the named peer. */
    public record Edit(String peer, Action action, TreePath path) {}

    /**
     * A path that still differs.
     *
     * @param open whether it waits for the user
     */
    public record Left(TreePath path, String reason, boolean open) {}

    /** Whether nothing waits for the user. */
    public boolean isSettled() {
        return left.stream().noneMatch(Left::open);
    }
}
