package fsvs.internal.sync.peer.store;

import fsvs.internal.sync.peer.history.CausalOrder;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.PeerEvent;
import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.VectorClock;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.Arrays;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** All that a peer must not lose. It is one file, so that versions and knowledge never disagree. */
final class PeerState {
    final KnownPeers knownPeers;
    final VersionCatalog catalog;

    /** The versions that an installation is about to bring, each with the events that its source had seen. */
    final SortedMap<TreePath, CausalOrder.Side> pending = new TreeMap<>();

    /** The digest of the patterns from which the ignored paths were worked out. */
    Md5 patterns = Md5.OF_NOTHING;

    /** Set once this peer is known to be a copy or a restored backup: its last event before the fork. */
    private @Nullable PeerEvent lastShared;

    private Bytes stored = Bytes.EMPTY;

    PeerState(KnownPeers knownPeers, VersionCatalog catalog) {
        this.knownPeers = knownPeers;
        this.catalog = catalog;
    }

    /** Whether others know of events that this peer never made. It exchanges nothing until it has a new name. */
    boolean hasDiverged() {
        return lastShared != null;
    }

    /** Notes that this peer's history and the one that others know of it agree only up to a serial. */
    void divergedAfter(long serial) {
        long earliest = lastShared == null ? serial : Math.min(serial, lastShared.serial());
        lastShared = new PeerEvent(knownPeers.self().id(), earliest);
    }

    /** The state of a copy with an identity of its own. It takes over the catalog. */
    PeerState renamed(String name) {
        PeerReport old = knownPeers.self();
        PeerEvent last = Objects.requireNonNullElse(lastShared, old.lastEvent());
        boolean alone = knownPeers.names().isEmpty() && old.eventMarks().serial() == 0;
        KnownPeers copy = knownPeers.copyNamed(name, last);
        PeerState state = new PeerState(alone ? new KnownPeers(copy.self()) : copy, catalog);
        state.disown(last, state.knownPeers.tick());
        return state;
    }

    /** Replaces the events after the fork by a new one, since other peers know other events by those serials. */
    private void disown(PeerEvent last, PeerEvent own) {
        UnaryOperator<PeerEvent> replace =
                event -> event.peer() == last.peer() && event.serial() > last.serial() ? own : event;
        new TreeMap<>(catalog.versions()).forEach((path, version) -> catalog.relabel(path, version.map(replace)));
    }

    private static SealedFile format(PeerFormat format) {
        return new SealedFile(
                "peer",
                format.number(),
                "Remove that .fsvs-peer folder and run \"fsvs peer init\" with a new name; no file is lost.");
    }

    private static PeerFormat formatOf(String file) {
        byte[] first = format(PeerFormat.FIRST).firstLine();
        byte[] start = new byte[first.length];
        try (OpenFile in = HostFiles.open(file)) {
            return in != null && in.readAt(0, start, 0, start.length) > 0 && Arrays.equals(start, first)
                    ? PeerFormat.FIRST
                    : PeerFormat.SECOND;
        }
    }

    static @Nullable PeerState read(String file) {
        PeerFormat format = formatOf(file);
        return format(format).read(file, in -> decode(in, format));
    }

    private static PeerState decode(Decoder in, PeerFormat format) {
        KnownPeers knownPeers = KnownPeers.decode(in);
        Md5 patterns = in.md5();
        PeerEvent lastShared = in.optional(PeerEvent::decode);
        SortedMap<TreePath, CausalOrder.Side> pending = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            TreePath path = in.path();
            pending.put(path, new CausalOrder.Side(PeerVersion.decode(in, path, format), VectorClock.decode(in)));
        }
        PeerState state = new PeerState(knownPeers, VersionCatalog.decode(in, format));
        state.patterns = patterns;
        state.lastShared = lastShared;
        state.pending.putAll(pending);
        state.stored = format == PeerFormat.FIRST ? Bytes.EMPTY : state.fingerprint();
        return state;
    }

    private Encoder head() {
        return knownPeers
                .encode(new Encoder())
                .md5(patterns)
                .optional(lastShared, (to, event) -> event.encode(to))
                .list(pending.entrySet(), (to, one) -> {
                    CausalOrder.Side side = one.getValue();
                    return side.seen().encode(side.version().encode(to, one.getKey()));
                });
    }

    private Bytes fingerprint() {
        return Bytes.of(head().number(catalog.edition()).toArray());
    }

    /** Writes the file, unless nothing has changed. */
    void write(String file) {
        Bytes now = fingerprint();
        if (!now.equals(stored)) {
            format(PeerFormat.SECOND).write(file, catalog.encode(head()));
            stored = now;
        }
    }
}
