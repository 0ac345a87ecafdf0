package fsvs.peer;

import fsvs.reconcile.Decision;
import fsvs.reconcile.Reconciler;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;

/** Why a peer leaves a path as it is, and learns nothing about it. */
enum Hold {
    /** Out of scope, or ignored by either side: not worth a word. */
    EXCLUDED,
    CONFLICT,
    DELETION_WAITS,
    CONTENT_MISSING,
    PARENT_MISSING,
    NOT_EMPTY,
    CHANGED_MEANWHILE,
    IN_THE_WAY,
    NOT_CREATABLE;

    /** Tells the user, given the two peers and their versions. */
    Outcome.Left explain(TreePath path, String here, Version ours, String there, Version theirs) {
        String reason = switch (this) {
            case EXCLUDED -> "excluded";
            case CONFLICT ->
                "conflict: " + (ours.isLive() ? "changed" : "deleted") + " in " + here + ", "
                        + (theirs.isLive() ? "changed" : "deleted") + " in " + there + detail(ours, theirs);
            case DELETION_WAITS -> "deleted in " + there + "; --delete removes it here";
            case CONTENT_MISSING -> "its content is not in the package; a package back to " + there + " asks for it";
            case PARENT_MISSING -> "its directory is missing in " + here;
            case NOT_EMPTY -> "stays in " + here + ", where it holds entries that are not deleted";
            case CHANGED_MEANWHILE -> "could not be read, or changed meanwhile; run the command again";
            case IN_THE_WAY -> "something that is not synced is in its place in " + here;
            case NOT_CREATABLE -> "cannot be created in " + here;
        };
        return new Outcome.Left(path, reason, this != NOT_EMPTY || theirs.isLive());
    }

    private static String detail(Version ours, Version theirs) {
        Entry one = ours.entry();
        Entry other = theirs.entry();
        return one != null && other != null && Reconciler.decide(null, one, other) instanceof Decision.Agreed
                ? " (only the metadata differs)"
                : "";
    }
}
