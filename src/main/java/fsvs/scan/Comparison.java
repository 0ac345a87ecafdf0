package fsvs.scan;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.posix.OpenFile;
import fsvs.spool.Base;
import fsvs.spool.Ledger;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Fidelity;
import fsvs.tree.Monitor;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Compares one entry on disk with its record, reading as little as that takes. */
public final class Comparison {
    private final Spool spool;
    private final Fidelity fidelity;
    private final Monitor monitor;

    public Comparison(Spool spool, Fidelity fidelity, Monitor monitor) {
        this.spool = spool;
        this.fidelity = fidelity;
        this.monitor = monitor;
    }

    /** Which names had which hard-link tokens, for {@link LinkGroups#recall}. */
    public static List<LinkGroups.Claim> linkClaims(Ledger ledger) {
        List<LinkGroups.Claim> claims = new ArrayList<>();
        for (int index = 0; index < ledger.size(); index++) {
            if (ledger.isLinked(index)) {
                Tracked record = ledger.get(index);
                Bytes token = requireNonNull(record.base()).applied().get(Attribute.HARD_LINK);
                claims.add(new LinkGroups.Claim(
                        record.path(), requireNonNull(token), record.stamp().inode()));
            }
        }
        return claims;
    }

    /** How an entry of its base's kind differs from that base. */
    Set<Delta> deltas(Tracked record, Found found, boolean trustStamp) {
        Set<Delta> deltas =
                Delta.between(fidelity.filter(requireNonNull(record.base()).applied()), found.metadata());
        if (!hasBaseContent(record, found, trustStamp)) {
            deltas.add(Delta.CONTENT);
        }
        return deltas;
    }

    /** Whether an entry has its base's content. If so, {@code found} knows its content afterwards. */
    public boolean hasBaseContent(Tracked record, Found found, boolean trustStamp) {
        Base base = record.base();
        if (base == null || base.content().kind() != found.kind()) {
            return false;
        }
        if (found.isContentAtHand()) {
            return found.content().equals(base.content());
        }
        boolean same = isVouchedFor(record, found, trustStamp) || readsTheSame(record, base, found);
        if (same) {
            found.assume(base.content());
        }
        return same;
    }

    /** The most that {@link #deltas} reads of an entry. */
    static long bytesToRead(Tracked record, Found found, boolean trustStamp) {
        boolean decided =
                found.isContentAtHand() || isVouchedFor(record, found, trustStamp) || hasOtherSize(record, found);
        return decided ? 0 : found.stat().size();
    }

    private static boolean isVouchedFor(Tracked record, Found found, boolean trustStamp) {
        return trustStamp && record.stamp().vouchesFor(found.stamp());
    }

    /** A stamp without an inode was not taken from the disk, so its size says nothing. */
    private static boolean hasOtherSize(Tracked record, Found found) {
        return record.stamp().inode() != 0
                && record.stamp().size() != found.stat().size();
    }

    private boolean readsTheSame(Tracked record, Base base, Found found) {
        if (hasOtherSize(record, found)) {
            return false;
        }
        Blocks blocks = spool.blocks(record, monitor);
        if (blocks.isEmpty()) {
            return found.content(monitor).equals(base.content());
        }
        try (OpenFile file = found.openFile()) {
            return blocks.size() == found.stat().size() && blocks.match(file, monitor);
        }
    }
}
