package fsvs.peer.history;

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
 * @param ignored the tops of what it neither gives nor takes
 * @param wanted files whose content it missed in a package
 */
public record Member(
        long id,
        String name,
        Lineage lineage,
        Knowledge knowledge,
        SortedSet<TreePath> ignored,
        SortedSet<TreePath> wanted,
        Presence presence) {

    /** Whether someone has declared a peer gone. A later report of its own undoes that. */
    public enum Presence {
        ACTIVE,
        RETIRED
    }

    public static Member fresh(String name, Knowledge knowledge) {
        return new Member(
                new SecureRandom().nextLong(),
                name,
                Lineage.NONE,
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

    public Event lastEvent() {
        return new Event(id, lineage.serial());
    }

    public boolean ignores(TreePath path) {
        for (TreePath above = path; !ignored.isEmpty() && !above.isRoot(); above = above.parent()) {
            if (ignored.contains(above)) {
                return true;
            }
        }
        return false;
    }

    Member with(Knowledge changed) {
        return new Member(id, name, lineage, changed, ignored, wanted, presence);
    }

    Member with(Lineage changed) {
        return new Member(id, name, changed, knowledge, ignored, wanted, presence);
    }

    public Member with(SortedSet<TreePath> nowIgnored, SortedSet<TreePath> nowWanted) {
        return new Member(id, name, lineage, knowledge, nowIgnored, nowWanted, presence);
    }

    Member retire() {
        return new Member(id, name, lineage, knowledge, ignored, wanted, Presence.RETIRED);
    }

    public boolean retired() {
        return presence == Presence.RETIRED;
    }

    /** Two reports of one peer as one. Knowledge only grows, so both are true of it now. */
    public Member join(Member other) {
        long ahead = other.lineage.serial() - lineage.serial();
        Member later = ahead > 0 || (ahead == 0 && other.retired()) ? other : this;
        return later.with(knowledge.join(other.knowledge));
    }

    public Encoder encode(Encoder out) {
        return knowledge
                .encode(lineage.encode(out.number(id).text(name)))
                .list(ignored, Encoder::path)
                .list(wanted, Encoder::path)
                .flag(retired());
    }

    public static Member decode(Decoder in) {
        return new Member(
                in.number(),
                checkedName(in.text()),
                Lineage.decode(in),
                Knowledge.decode(in),
                new TreeSet<>(in.list(Decoder::path)),
                new TreeSet<>(in.list(Decoder::path)),
                in.flag() ? Presence.RETIRED : Presence.ACTIVE);
    }
}
