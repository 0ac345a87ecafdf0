package fsvs.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What a peer holds at one path.
 *
 * @param events the event that made it; several if peers came to the same result on their own
 * @param touch the event that set what never conflicts: the mtime, holes and hard links
 * @param entry null for a tombstone
 */
public record Version(
        List<Event> events, Event touch, @Nullable Entry entry) {
    /** Stands for a path without a record: it never existed here, or its tombstone was dropped. */
    public static final Version NONE = new Version(List.of(), Event.NONE, /* entry= */ null);

    /** How many of a version's events a peer has seen. */
    public enum Seen {
        NOT,
        PARTLY,
        WHOLLY
    }

    public static Version madeBy(Event event, Entry entry) {
        return new Version(List.of(event), event, entry);
    }

    public static Version deletedBy(Event event) {
        return new Version(List.of(event), Event.NONE, /* entry= */ null);
    }

    public boolean isLive() {
        return entry != null;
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
    public boolean hasResult(@Nullable Entry other) {
        if (entry == null || other == null) {
            return entry == null && other == null;
        }
        return entry.content().equals(other.content())
                && entry.metadata()
                        .with(Attribute.HARD_LINK, other.metadata().get(Attribute.HARD_LINK))
                        .sameFields(other.metadata());
    }

    public Version with(List<Event> madeBy) {
        return new Version(madeBy, touch, entry);
    }

    public Encoder encode(Encoder out, TreePath path) {
        touch.encode(out.path(path).list(events, (to, event) -> event.encode(to)));
        return out.optional(entry, (to, live) -> to.content(live.content()).metadata(live.metadata()));
    }

    /** Reads what {@link #encode} wrote after the path. */
    public static Version decode(Decoder in, TreePath path) {
        return new Version(
                in.list(Event::decode),
                Event.decode(in),
                in.flag() ? new Entry(path, in.content(), in.metadata()) : null);
    }

    public static Encoder encodeAll(Encoder out, Map<TreePath, Version> versions) {
        return out.list(versions.entrySet(), (to, one) -> one.getValue().encode(to, one.getKey()));
    }

    public static NavigableMap<TreePath, Version> decodeAll(Decoder in) {
        NavigableMap<TreePath, Version> versions = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            TreePath path = in.path();
            versions.put(path, decode(in, path));
        }
        return versions;
    }
}
