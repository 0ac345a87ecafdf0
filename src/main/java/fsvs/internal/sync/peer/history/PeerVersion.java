package fsvs.internal.sync.peer.history;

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
public record PeerVersion(
        List<PeerEvent> events, PeerEvent touch, @Nullable Entry entry, OwnerNamePair ownerNames, EditHistory history) {
    /** Stands for a path without a record: it never existed here, or its tombstone was dropped. */
    public static final PeerVersion NONE =
            new PeerVersion(List.of(), PeerEvent.NONE, /* entry= */ null, OwnerNamePair.UNNAMED, EditHistory.NONE);

    /** Whether a peer has seen none, some or all of a version's events. */
    public enum Seen {
        NOT,
        PARTLY,
        WHOLLY
    }

    /** This version with another entry. Its events and history stay as they are. */
    public PeerVersion holding(Entry changed, OwnerNamePair names) {
        return new PeerVersion(events, touch, changed, names, history);
    }

    /** This version with one more edit added to its history. */
    public PeerVersion madeBy(PeerEvent event, PathEdit.Act act, List<String> fields) {
        PeerEvent touched = entry == null ? PeerEvent.NONE : act == PathEdit.Act.KEPT ? touch : event;
        return new PeerVersion(List.of(event), touched, entry, ownerNames, history.then(event, act, fields, md5()));
    }

    public PeerVersion touchedBy(PeerEvent event) {
        return new PeerVersion(events, event, entry, ownerNames, history);
    }

    public PeerVersion deletedBy(PeerEvent event) {
        return NONE.with(history).madeBy(event, PathEdit.Act.DELETED, List.of());
    }

    /** A tombstone for a kept-aside version. It and its successors conflict with that version until settled. */
    public PeerVersion displacedBy(PeerEvent event) {
        return NONE.with(history).madeBy(event, PathEdit.Act.DISPLACED, List.of());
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

    public Seen seenBy(VectorClock clock) {
        int seen = 0;
        for (PeerEvent event : events) {
            seen += clock.covers(event) ? 1 : 0;
        }
        if (seen == 0) {
            return Seen.NOT;
        }
        return seen < events.size() ? Seen.PARTLY : Seen.WHOLLY;
    }

    /** Whether the two differ at most in what {@link #touch} stands for. */
    public boolean hasResultOf(PeerVersion other) {
        return (isLive() && other.isLive()) ? EntryFields.differing(this, other).isEmpty() : isLive() == other.isLive();
    }

    public PeerVersion with(List<PeerEvent> madeBy) {
        return new PeerVersion(madeBy, touch, entry, ownerNames, history);
    }

    public PeerVersion with(EditHistory changed) {
        return new PeerVersion(events, touch, entry, ownerNames, changed);
    }

    /** This version with each of its events replaced. */
    public PeerVersion map(UnaryOperator<PeerEvent> replace) {
        List<PeerEvent> replaced =
                events.stream().map(replace).distinct().sorted().toList();
        return new PeerVersion(replaced, replace.apply(touch), entry, ownerNames, history.map(replace));
    }

    public Encoder encode(Encoder out, TreePath path) {
        touch.encode(out.path(path).list(events, (to, event) -> event.encode(to)));
        out.optional(
                entry,
                (to, live) -> ownerNames.encode(to.content(live.content()).metadata(live.metadata())));
        return out.list(history.edits(), (to, edit) -> edit.encode(to, touch, md5()));
    }

    /** Reads what {@link #encode} wrote after the path. */
    public static PeerVersion decode(Decoder in, TreePath path, PeerFormat format) {
        List<PeerEvent> events = in.list(PeerEvent::decode);
        PeerEvent touch = PeerEvent.decode(in);
        Entry entry = in.flag() ? new Entry(path, in.content(), in.metadata()) : null;
        OwnerNamePair ownerNames =
                entry == null || format == PeerFormat.FIRST ? OwnerNamePair.UNNAMED : OwnerNamePair.decode(in);
        PeerVersion bare = new PeerVersion(events, touch, entry, ownerNames, EditHistory.NONE);
        List<PathEdit> edits = switch (format) {
            case FIRST ->
                events.stream()
                        .map(event -> new PathEdit(0, event, 0, PathEdit.Act.RECORDED, List.of(), bare.md5()))
                        .toList();
            case SECOND -> List.copyOf(in.list(from -> PathEdit.decode(from, touch, bare.md5())));
        };
        return bare.with(new EditHistory(edits));
    }

    public static Encoder encodeAll(Encoder out, Map<TreePath, PeerVersion> versions) {
        return out.list(versions.entrySet(), (to, one) -> one.getValue().encode(to, one.getKey()));
    }

    public static NavigableMap<TreePath, PeerVersion> decodeAll(Decoder in, PeerFormat format) {
        NavigableMap<TreePath, PeerVersion> versions = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            TreePath path = in.path();
            versions.put(path, decode(in, path, format));
        }
        return versions;
    }
}
