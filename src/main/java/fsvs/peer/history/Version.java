package fsvs.peer.history;

import static java.util.Objects.requireNonNull;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a peer holds at one path.
 *
 * @param events the event that made it; several if peers came to the same result on their own
 * @param touch the event that set what never conflicts: the mtime, holes and hard links
 * @param entry null for a tombstone. Its uid and gid are those of the machine that set them.
 */
public record Version(
        List<Event> events, Event touch, @Nullable Entry entry, Holders holders, Past past) {
    /** Stands for a path without a record: it never existed here, or its tombstone was dropped. */
    public static final Version NONE =
            new Version(List.of(), Event.NONE, /* entry= */ null, Holders.UNNAMED, Past.NONE);

    /** How many of a version's events a peer has seen. */
    public enum Seen {
        NOT,
        PARTLY,
        WHOLLY
    }

    /** With another entry, but as yet the same history. */
    public Version holding(Entry changed, Holders names) {
        return new Version(events, touch, changed, names, past);
    }

    /** This entry as the result of one more deed. */
    public Version madeBy(Event event, Deed.Act act, List<String> aspects) {
        Event touched = entry == null ? Event.NONE : act == Deed.Act.KEPT ? touch : event;
        return new Version(List.of(event), touched, entry, holders, past.then(event, act, aspects, md5()));
    }

    public Version touchedBy(Event event) {
        return new Version(events, event, entry, holders, past);
    }

    public Version deletedBy(Event event) {
        return NONE.with(past).madeBy(event, Deed.Act.DELETED, List.of());
    }

    /** A tombstone that conflicts with this version, as does whatever is made of it, until someone settles that. */
    public Version displacedBy(Event event) {
        return NONE.with(past).madeBy(event, Deed.Act.DISPLACED, List.of());
    }

    public boolean isLive() {
        return entry != null;
    }

    /** The entry of a version that is known to be live. */
    public Entry live() {
        return requireNonNull(entry);
    }

    public boolean isDirectory() {
        return entry != null && entry.isDirectory();
    }

    /** The digest of a regular file; null for anything else. */
    public @Nullable Md5 md5() {
        return entry != null && entry.content() instanceof Content.File file ? file.md5() : null;
    }

    public Seen seenBy(Clock clock) {
        int seen = 0;
        for (Event event : events) {
            seen += clock.covers(event) ? 1 : 0;
        }
        if (seen == 0) {
            return Seen.NOT;
        }
        return seen < events.size() ? Seen.PARTLY : Seen.WHOLLY;
    }

    /** Whether the two differ at most in what {@link #touch} stands for. */
    public boolean hasResultOf(Version other) {
        return (isLive() && other.isLive()) ? Aspects.differing(this, other).isEmpty() : isLive() == other.isLive();
    }

    public Version with(List<Event> madeBy) {
        return new Version(madeBy, touch, entry, holders, past);
    }

    public Version with(Past changed) {
        return new Version(events, touch, entry, holders, changed);
    }

    /** With each of its events replaced. */
    public Version map(UnaryOperator<Event> replace) {
        return new Version(
                events.stream().map(replace).distinct().sorted().toList(),
                replace.apply(touch),
                entry,
                holders,
                past.map(replace));
    }

    public Encoder encode(Encoder out, TreePath path) {
        touch.encode(out.path(path).list(events, (to, event) -> event.encode(to)));
        return out.optional(
                        entry,
                        (to, live) -> holders.encode(to.content(live.content()).metadata(live.metadata())))
                .list(past.deeds(), (to, deed) -> deed.encode(to, touch, md5()));
    }

    /** Reads what {@link #encode} wrote after the path. */
    public static Version decode(Decoder in, TreePath path, Layout layout) {
        List<Event> events = in.list(Event::decode);
        Event touch = Event.decode(in);
        Entry entry = in.flag() ? new Entry(path, in.content(), in.metadata()) : null;
        Holders holders = entry == null || layout == Layout.FIRST ? Holders.UNNAMED : Holders.decode(in);
        Version bare = new Version(events, touch, entry, holders, Past.NONE);
        return bare.with(new Past(
                switch (layout) {
                    case FIRST ->
                        events.stream()
                                .map(event -> new Deed(0, event, 0, Deed.Act.RECORDED, List.of(), bare.md5()))
                                .toList();
                    case SECOND -> List.copyOf(in.list(from -> Deed.decode(from, touch, bare.md5())));
                }));
    }

    public static Encoder encodeAll(Encoder out, Map<TreePath, Version> versions) {
        return out.list(versions.entrySet(), (to, one) -> one.getValue().encode(to, one.getKey()));
    }

    public static NavigableMap<TreePath, Version> decodeAll(Decoder in, Layout layout) {
        NavigableMap<TreePath, Version> versions = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            TreePath path = in.path();
            versions.put(path, decode(in, path, layout));
        }
        return versions;
    }
}
