package fsvs.internal.engine.snapshots;

import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.tree.Bytes;
import java.util.Map;

/** Gives imported revisions their own dates and authors. A server has to allow that, and is asked only until it refuses. */
public final class RevisionBackdater {
    private final RawSession session;
    private boolean refused;

    public RevisionBackdater(Repository repository) {
        this.session = new RawSession(repository);
    }

    /** @param wanted the properties that the revision was begun with */
    public void apply(long revision, Map<String, Bytes> wanted) {
        if (!refused && !session.backdate(revision, wanted)) {
            refused = true;
            session.monitor()
                    .note(
                            "The server does not let revisions have an earlier date or another author, so they have those of this import. "
                                    + "A pre-revprop-change hook there would allow it.");
        }
    }
}
