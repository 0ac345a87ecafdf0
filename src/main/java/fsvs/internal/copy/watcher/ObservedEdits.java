package fsvs.internal.copy.watcher;

import fsvs.internal.base.events.WritingProcess;
import fsvs.internal.base.packed.TreePaths;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A watcher's record of who has changed what. It may be old or have gaps, so it is checked against ctimes when it is used.
 *
 * @param byPath the latest last
 * @param held paths that are still changing, which the watcher does not commit yet
 */
public record ObservedEdits(Map<TreePath, List<ObservedEdit>> byPath, Set<TreePath> held) {
    /** The most paths that a record holds. Further changes are committed as by someone unknown. */
    public static final int LIMIT = 20_000;

    private static final SealedFile FORMAT = new SealedFile("sightings", 1, "Remove it.");

    public static ObservedEdits none() {
        return new ObservedEdits(new HashMap<>(), Set.of());
    }

    /** The edits as a watcher last stored them. A damaged file counts as empty, which only loses the names. */
    public static ObservedEdits stored(Spool spool) {
        try {
            return Objects.requireNonNullElseGet(
                    FORMAT.read(spool.file("sightings"), ObservedEdits::decode), ObservedEdits::none);
        } catch (Failure damaged) {
            return none();
        }
    }

    /** Stores the edits. Only the holder of the watcher's lock may call this. */
    public void store(Spool spool) {
        if (byPath.isEmpty()) {
            HostFiles.remove(spool.file("sightings"));
        } else {
            FORMAT.write(spool.file("sightings"), new ObservedEdits(byPath, Set.of()).encode(new Encoder()));
        }
    }

    Encoder encode(Encoder out) {
        return out.list(
                        byPath.entrySet(),
                        (to, one) -> to.path(one.getKey()).list(one.getValue(), ObservedEdit::encode))
                .list(held, Encoder::path);
    }

    static ObservedEdits decode(Decoder in) {
        Map<TreePath, List<ObservedEdit>> byPath = new HashMap<>();
        in.list(from -> Map.entry(from.path(), from.list(ObservedEdit::decode)))
                .forEach(one -> byPath.put(one.getKey(), one.getValue()));
        return new ObservedEdits(byPath, Set.copyOf(in.list(Decoder::path)));
    }

    /** Who has made a change, the latest last. It is {@link WritingProcess#UNKNOWN} where the ctime shows a write that was not seen. */
    public List<WritingProcess> actorsOf(Tracked record, @Nullable Stat now) {
        List<ObservedEdit> edits = since(record, byPath.getOrDefault(record.path(), List.of()));
        ObservedEdit move = lastMoveAbove(record.path());
        if (move != null
                && (edits.isEmpty() || move.time().isAfter(edits.getLast().time()))) {
            edits.removeIf(earlier -> earlier.actor().equals(move.actor()));
            edits.add(move);
        }
        List<WritingProcess> actors = new ArrayList<>();
        edits.forEach(edit -> actors.add(edit.actor()));
        // A directory's ctime also moves with its entries.
        if (edits.isEmpty()
                || (now != null
                        && !now.isDirectory()
                        && now.ctime().isAfter(edits.getLast().time()))) {
            actors.remove(WritingProcess.UNKNOWN);
            actors.add(WritingProcess.UNKNOWN);
        }
        return actors;
    }

    /** The edits that came after a record was committed. */
    public static List<ObservedEdit> since(@Nullable Tracked record, List<ObservedEdit> all) {
        List<ObservedEdit> edits = new ArrayList<>(all);
        if (record != null && record.isVersioned()) {
            edits.removeIf(committed -> !committed.time().isAfter(record.stamp().ctime()));
        }
        return edits;
    }

    private @Nullable ObservedEdit lastMoveAbove(TreePath path) {
        ObservedEdit last = null;
        for (TreePath above : TreePaths.ancestors(path)) {
            for (ObservedEdit edit : byPath.getOrDefault(above, List.of())) {
                last = edit.moved() && (last == null || edit.time().isAfter(last.time())) ? edit : last;
            }
        }
        return last;
    }

    /** Whether a path is held, or has been moved with a directory that is. */
    boolean holds(TreePath path) {
        Predicate<TreePath> heldAndMoved = above -> held.contains(above)
                && byPath.getOrDefault(above, List.of()).stream().anyMatch(ObservedEdit::moved);
        return held.contains(path) || (!held.isEmpty() && TreePaths.anyAtOrAbove(path.parent(), heldAndMoved));
    }
}
