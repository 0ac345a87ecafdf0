package fsvs.internal.sync.peer.history;

import fsvs.internal.base.packed.TreePaths;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.security.SecureRandom;
import java.util.SortedSet;
import java.util.TreeSet;

/**
 * What one peer has said about itself. Peers pass these reports on.
 *
 * @param id random, so that two peers with one name can be told apart
 * @param ignored the subtrees that it neither gives nor takes
 * @param wanted files whose content it missed in a package
 */
public record PeerReport(
        long id,
        String name,
        EventMarks eventMarks,
        SeenEvents knowledge,
        SortedSet<TreePath> ignored,
        SortedSet<TreePath> wanted,
        Presence presence) {

    /** Whether someone has declared a peer gone. A later report of its own undoes that. */
    public enum Presence {
        ACTIVE,
        RETIRED
    }

    public static PeerReport fresh(String name, SeenEvents knowledge) {
        return new PeerReport(
                new SecureRandom().nextLong(),
                name,
                EventMarks.NONE,
                knowledge,
                new TreeSet<>(),
                new TreeSet<>(),
                Presence.ACTIVE);
    }

    public static String checkedName(String name) {
        if (!name.matches("[A-Za-z0-9][A-Za-z0-9._-]{0,63}")) {
            throw new Failure("\"" + OsText.printable(name.substring(0, Math.min(name.length(), 80)), "")
                    + "\" cannot name a peer: use up to 64 letters, digits, \".\", \"_\" and \"-\","
                    + " starting with a letter or digit.");
        }
        return name;
    }

    public PeerEvent lastEvent() {
        return new PeerEvent(id, eventMarks.serial());
    }

    public boolean ignores(TreePath path) {
        return !ignored.isEmpty() && TreePaths.anyAtOrAbove(path, above -> ignored.contains(above));
    }

    PeerReport with(SeenEvents changed) {
        return new PeerReport(id, name, eventMarks, changed, ignored, wanted, presence);
    }

    PeerReport with(EventMarks changed) {
        return new PeerReport(id, name, changed, knowledge, ignored, wanted, presence);
    }

    public PeerReport with(SortedSet<TreePath> nowIgnored, SortedSet<TreePath> nowWanted) {
        return new PeerReport(id, name, eventMarks, knowledge, nowIgnored, nowWanted, presence);
    }

    PeerReport retire() {
        return new PeerReport(id, name, eventMarks, knowledge, ignored, wanted, Presence.RETIRED);
    }

    public boolean retired() {
        return presence == Presence.RETIRED;
    }

    /** Joins two reports of one peer. A peer never forgets an event, so it has seen those of both. */
    public PeerReport join(PeerReport other) {
        long ahead = other.eventMarks.serial() - eventMarks.serial();
        PeerReport later = ahead > 0 || (ahead == 0 && other.retired()) ? other : this;
        return later.with(knowledge.join(other.knowledge));
    }

    public Encoder encode(Encoder out) {
        return knowledge
                .encode(eventMarks.encode(out.number(id).text(name)))
                .list(ignored, Encoder::path)
                .list(wanted, Encoder::path)
                .flag(retired());
    }

    public static PeerReport decode(Decoder in) {
        return new PeerReport(
                in.number(),
                checkedName(in.text()),
                EventMarks.decode(in),
                SeenEvents.decode(in),
                new TreeSet<>(in.list(Decoder::path)),
                new TreeSet<>(in.list(Decoder::path)),
                in.flag() ? Presence.RETIRED : Presence.ACTIVE);
    }
}
