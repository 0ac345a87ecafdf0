package fsvs.peer.store;

import fsvs.peer.history.Clock;
import fsvs.peer.history.Event;
import fsvs.peer.history.Layout;
import fsvs.peer.history.Member;
import fsvs.peer.history.Roster;
import fsvs.peer.history.Verdict;
import fsvs.peer.history.Version;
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
final class State {
    final Roster roster;
    final Catalog catalog;

    /** The versions that an installation is about to bring, each with the events that its source had seen. */
    final SortedMap<TreePath, Verdict.Side> pending = new TreeMap<>();

    /** The digest of the patterns from which the ignored paths were worked out. */
    Md5 patterns = Md5.OF_NOTHING;

    /** Once this peer is known to be a copy or a restored backup, its last event that the others know as it does. */
    private @Nullable Event lastShared;

    private Bytes stored = Bytes.EMPTY;

    State(Roster roster, Catalog catalog) {
        this.roster = roster;
        this.catalog = catalog;
    }

    /** Whether others know of events that this peer never made. It exchanges nothing until it has a new name. */
    boolean hasDiverged() {
        return lastShared != null;
    }

    /** Notes that others know this peer's events only up to a serial as it does. */
    void divergedAfter(long serial) {
        long earliest = lastShared == null ? serial : Math.min(serial, lastShared.serial());
        lastShared = new Event(roster.self().id(), earliest);
    }

    /** The state of a copy with an identity of its own. It takes over the catalog. */
    State renamed(String name) {
        Member old = roster.self();
        Event last = Objects.requireNonNullElse(lastShared, old.lastEvent());
        boolean alone = roster.names().isEmpty() && old.lineage().serial() == 0;
        Roster copy = roster.copyNamed(name, last);
        State state = new State(alone ? new Roster(copy.self()) : copy, catalog);
        state.disown(last, state.roster.tick());
        return state;
    }

    /** Events after the last shared one have serials that mean something else to others, so a new event replaces them. */
    private void disown(Event last, Event own) {
        UnaryOperator<Event> replace =
                event -> event.peer() == last.peer() && event.serial() > last.serial() ? own : event;
        new TreeMap<>(catalog.versions()).forEach((path, version) -> catalog.relabel(path, version.map(replace)));
    }

    private static SealedFile format(Layout layout) {
        return new SealedFile(
                "peer",
                layout.number(),
                "Remove that .fsvs-peer folder and run \"fsvs peer init\" with a new name; no file is lost.");
    }

    private static Layout layoutOf(String file) {
        byte[] first = format(Layout.FIRST).firstLine();
        byte[] start = new byte[first.length];
        try (OpenFile in = HostFiles.open(file)) {
            return in != null && in.readAt(0, start, 0, start.length) > 0 && Arrays.equals(start, first)
                    ? Layout.FIRST
                    : Layout.SECOND;
        }
    }

    static @Nullable State read(String file) {
        Layout layout = layoutOf(file);
        return format(layout).read(file, in -> decode(in, layout));
    }

    private static State decode(Decoder in, Layout layout) {
        Roster roster = Roster.decode(in);
        Md5 patterns = in.md5();
        Event lastShared = in.optional(Event::decode);
        SortedMap<TreePath, Verdict.Side> pending = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            TreePath path = in.path();
            pending.put(path, new Verdict.Side(Version.decode(in, path, layout), Clock.decode(in)));
        }
        State state = new State(roster, Catalog.decode(in, layout));
        state.patterns = patterns;
        state.lastShared = lastShared;
        state.pending.putAll(pending);
        state.stored = layout == Layout.FIRST ? Bytes.EMPTY : state.fingerprint();
        return state;
    }

    private Encoder head() {
        return roster.encode(new Encoder())
                .md5(patterns)
                .optional(lastShared, (to, event) -> event.encode(to))
                .list(pending.entrySet(), (to, one) -> {
                    Verdict.Side side = one.getValue();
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
            format(Layout.SECOND).write(file, catalog.encode(head()));
            stored = now;
        }
    }
}
