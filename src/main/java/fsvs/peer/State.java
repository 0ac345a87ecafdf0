package fsvs.peer;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** All that a peer must not lose. It is one file, so that versions and knowledge never disagree. */
final class State {
    private static final SealedFile FORMAT = new SealedFile(
            "peer", 1, "Remove that .fsvs-peer folder and run \"fsvs peer init\" with a new name; no file is lost.");

    final Roster roster;
    final Catalog catalog;

    /** The versions that an installation is about to bring, each with the events that its source had seen. */
    final SortedMap<TreePath, Verdict.Side> pending = new TreeMap<>();

    /** The digest of the patterns from which the ignored paths were worked out. */
    Md5 patterns = Md5.OF_NOTHING;

    /** Once this peer is known to be a copy or a restored backup, its last event that the others know as it does. */
    @Nullable
    Event lastShared;

    private Bytes stored = Bytes.EMPTY;

    State(Roster roster, Catalog catalog) {
        this.roster = roster;
        this.catalog = catalog;
    }

    static @Nullable State read(String file) {
        return FORMAT.read(file, State::decode);
    }

    private static State decode(Decoder in) {
        Roster roster = Roster.decode(in);
        Md5 patterns = in.md5();
        Event lastShared = in.optional(Event::decode);
        SortedMap<TreePath, Verdict.Side> pending = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            TreePath path = in.path();
            pending.put(path, new Verdict.Side(Version.decode(in, path), Clock.decode(in)));
        }
        State state = new State(roster, Catalog.decode(in));
        state.patterns = patterns;
        state.lastShared = lastShared;
        state.pending.putAll(pending);
        state.stored = state.fingerprint();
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
            FORMAT.write(file, catalog.encode(head()));
            stored = now;
        }
    }
}
