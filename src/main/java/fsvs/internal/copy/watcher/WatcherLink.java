package fsvs.internal.copy.watcher;

import fsvs.internal.base.events.LocalSocket;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Both ends of the protocol of a copy's watcher. Before it answers, the watcher reads the kernel's queue to its end, so
 * the answer allows for every change that was complete when it was asked. Whatever goes wrong counts as there being no
 * watcher.
 */
public final class WatcherLink {
    public static final String SOCKET = "watcher";

    /** Begins each message, and changes with their form: a watcher may be older than the command that asks. */
    private static final int VERSION = 1;

    private static final int SUSPECTS = 1;
    private static final int EDITS = 2;
    private static final int WROTE = 3;

    private final CopyLocation place;

    /** What a watcher does with each request. */
    public interface Desk {
        /** The rows that may have changed; null if it cannot vouch for the others. */
        @Nullable
        BitSet suspects(String recordsKey);

        ObservedEdits observedEdits();

        /** Tells the watcher that an fsvs command has held the lock and written these paths. */
        void wrote(List<TreePath> paths);
    }

    public WatcherLink(CopyLocation place) {
        this.place = place;
    }

    /** What the command and the watcher must share for row numbers to agree: records, root and mount namespace. */
    public static String recordsKey(String root, Ledger ledger) {
        Stat top = HostFiles.stat(root);
        Stat mounts = HostFiles.stat("/proc/self/ns/mnt");
        return top == null || mounts == null || ledger.seal().isEmpty()
                ? ""
                : ledger.seal() + " " + top.device() + " " + top.inode() + " " + mounts.inode();
    }

    public boolean isLeftBehindOrRunning() {
        return HostFiles.exists(place.spool().file(SOCKET));
    }

    /** The rows of the records that a scan has to examine; null if it must be all. */
    public @Nullable BitSet suspects(Ledger ledger) {
        if (!isLeftBehindOrRunning()) {
            return null;
        }
        Decoder in = ask(request(SUSPECTS).text(recordsKey(place.root(), ledger)));
        BitSet rows = in == null || !in.flag() ? null : decodeRuns(in);
        place.monitor()
                .debug(
                        "watch",
                        rows == null
                                ? "the watcher vouches for nothing"
                                : "the watcher suspects " + rows.cardinality() + " entries");
        return rows;
    }

    /** The edits that a running watcher has seen; null if no watcher answers. */
    public @Nullable ObservedEdits live() {
        Decoder in = isLeftBehindOrRunning() ? ask(request(EDITS)) : null;
        return in == null ? null : ObservedEdits.decode(in);
    }

    /** The edits that a running watcher has seen, or else those that the last one stored. */
    public ObservedEdits observedEdits() {
        return Objects.requireNonNullElseGet(live(), () -> ObservedEdits.stored(place.spool()));
    }

    public void wrote(Collection<TreePath> paths) {
        if (isLeftBehindOrRunning()) {
            ask(request(WROTE).list(paths, Encoder::path));
        }
    }

    private static Encoder request(int kind) {
        return new Encoder().number(VERSION).number(kind);
    }

    private @Nullable Decoder ask(Encoder request) {
        try {
            ByteBuffer answer = ByteBuffer.wrap(LocalSocket.ask(place.spool().file(SOCKET), request.toArray()));
            // The length is checked, since a watcher that is killed while it answers leaves a partial answer.
            return answer.limit() >= Integer.BYTES && answer.getInt(0) == answer.limit()
                    ? new Decoder(answer, Integer.BYTES)
                    : null;
        } catch (Failure e) {
            place.monitor().debug("watch", e.getMessage());
            return null;
        }
    }

    /** The answer to a request; empty for one that is not understood. */
    public static byte[] answer(byte[] request, Desk desk) {
        Decoder in = new Decoder(ByteBuffer.wrap(request), 0);
        Encoder out = new Encoder();
        try {
            switch (in.integer() == VERSION ? in.integer() : 0) {
                case SUSPECTS -> out.optional(desk.suspects(in.text()), WatcherLink::encodeRuns);
                case EDITS -> desk.observedEdits().encode(out);
                case WROTE -> desk.wrote(in.list(Decoder::path));
                default -> throw new IllegalArgumentException();
            }
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException | Failure notOurs) {
            return new byte[0];
        }
        int length = Integer.BYTES + out.size();
        return ByteBuffer.allocate(length).putInt(length).put(out.toArray()).array();
    }

    private static Encoder encodeRuns(Encoder out, BitSet rows) {
        for (int from = rows.nextSetBit(0); from >= 0; from = rows.nextSetBit(rows.nextClearBit(from))) {
            out.number(from).number(rows.nextClearBit(from));
        }
        return out.number(-1);
    }

    private static BitSet decodeRuns(Decoder in) {
        BitSet rows = new BitSet();
        for (int from = in.integer(); from >= 0; from = in.integer()) {
            rows.set(from, in.integer());
        }
        return rows;
    }
}
