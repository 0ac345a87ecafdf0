package fsvs.internal.copy.state;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.repository.Node;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Journal;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;

/**
 * For a copy with several URLs: at which paths its records may differ from the overlay of some revisions. With that, the
 * next command need not list the trees. It is a hint, and counts only for the very records and URLs that it was made for.
 */
record OverlayHint(Map<Integer, Long> revisions, List<TreePath> paths) {
    /** With more paths than this to look up one by one, listing is quicker. */
    static final int MOST_PATHS = 400;

    private static final SealedFile FORMAT = new SealedFile("outstanding", 1, "Remove it.");

    static String fileOf(Spool spool) {
        return spool.file("outstanding");
    }

    /** Empty unless one is stored that is whole and fits. */
    static Optional<OverlayHint> of(CopyState copy) {
        try {
            Function<Decoder, Optional<OverlayHint>> ifCurrent =
                    in -> in.md5().equals(subject(copy)) ? Optional.of(decode(in)) : Optional.empty();
            return Objects.requireNonNullElse(FORMAT.read(fileOf(copy.place().spool()), ifCurrent), Optional.empty());
        } catch (Failure damaged) {
            return Optional.empty();
        }
    }

    private static OverlayHint decode(Decoder in) {
        Map<Integer, Long> revisions = new HashMap<>();
        in.list(from -> Map.entry(from.integer(), from.number()))
                .forEach(url -> revisions.put(url.getKey(), url.getValue()));
        return new OverlayHint(revisions, in.list(Decoder::path));
    }

    /** A digest of everything that the hint depends on. */
    private static Md5 subject(CopyState copy) {
        Encoder out = new Encoder().number(copy.ledger().basesChecksum());
        for (UrlSpec url : copy.urls().all()) {
            long revision = copy.ledger().header().revisionOf(url.number());
            out.number(url.number()).text(url.shown()).flag(url.readOnly()).number(revision);
        }
        out.list(copy.urls().settings(), Encoder::path)
                .list(new TreeSet<>(copy.urls().excluded()), Encoder::path);
        return Md5.of(out.toArray());
    }

    /**
     * The hint that holds after a commit or update.
     *
     * @param before the records that {@code incoming} was measured against
     * @param written the only records that have changed since
     * @param sent the URL of a commit that no other came between; its entries that were sent need no second look
     * @return empty if that is too much to be of use
     */
    static Optional<OverlayHint> after(
            CopyState before, IncomingChanges incoming, List<Journal.Item> written, CopyState now, OptionalInt sent) {
        Set<TreePath> paths = new TreeSet<>();
        for (Map.Entry<TreePath, Optional<RemoteNode>> change :
                incoming.changes().entrySet()) {
            if (!IncomingChanges.isRecorded(
                            now.record(change.getKey()), change.getValue().orElse(null))
                    && paths.add(change.getKey())
                    && paths.size() > MOST_PATHS) {
                return Optional.empty();
            }
        }
        for (Journal.Item item : written) {
            TreePath path = item.record().path();
            if (!isExplained(before, incoming, now.record(path), sent)
                    && paths.add(path)
                    && paths.size() > MOST_PATHS) {
                return Optional.empty();
            }
        }
        Map<Integer, Long> revisions = new HashMap<>(incoming.revisions());
        sent.ifPresent(url -> revisions.put(url, now.ledger().header().revisionOf(url)));
        return Optional.of(new OverlayHint(revisions, List.copyOf(paths)));
    }

    /** Whether a written record needs no second look. A committed deletion or type change may uncover a base. */
    private static boolean isExplained(CopyState before, IncomingChanges incoming, Tracked record, OptionalInt sent) {
        Tracked old = before.record(record.path());
        if (incoming.touches(record.path())) {
            return sent.isEmpty();
        }
        Entry entry = record.versioned();
        boolean asSent = entry != null
                && sent.equals(OptionalInt.of(record.url()))
                && !old.isCopy()
                && (!old.isVersioned() || old.isVersionedAs(entry.kind()));
        return asSent || isSameBase(old, record);
    }

    private static boolean isSameBase(Tracked one, Tracked other) {
        Node node = one.isVersioned() ? RemoteNode.nodeOf(one) : null;
        return IncomingChanges.isRecorded(
                other, node == null ? null : new RemoteNode(node, one.url(), one.revision(), one.path()));
    }

    void store(CopyState now) {
        Encoder hint = new Encoder().md5(subject(now));
        hint.list(revisions.entrySet(), (out, url) -> out.number(url.getKey()).number(url.getValue()));
        FORMAT.write(fileOf(now.place().spool()), hint.list(paths, Encoder::path));
    }
}
