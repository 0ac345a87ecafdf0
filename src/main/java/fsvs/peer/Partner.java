package fsvs.peer;

import fsvs.peer.exchange.Consent;
import fsvs.peer.exchange.Offer;
import fsvs.peer.history.Member;
import fsvs.peer.store.Peer;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.function.Supplier;

/** One of the two peers of a sync, on this machine or another. */
sealed interface Partner permits NearPeer, FarPeer {
    /**
     * What one turn of taking did.
     *
     * @param shelved what is worth saying once, unlike what is left and may yet be settled
     * @param learnt whether the taker now holds or knows anything else
     */
    record Turn(List<Outcome.Edit> edits, List<Outcome.Left> left, List<Outcome.Left> shelved, boolean learnt) {}

    /** Its directory, as messages name it. */
    String place();

    /** Its resolved path on its own machine. */
    String root();

    /** Its own report, then those that it passes on. */
    List<Member> members();

    default Member self() {
        return members().getFirst();
    }

    /** As {@link Catalog#digest}. */
    Md5 digest();

    void checkSelf(List<Member> reports);

    void checkOthers(List<Member> reports);

    /** Has it record its changes. The answer, what could not be read, may be waited for while the other peer does too. */
    Supplier<List<String>> record();

    boolean knows(TreePath path);

    Offer offerTo(Peer taker);

    Turn takeFrom(Partner giver, Consent consent);

    void leave(List<Member> reports);
}
