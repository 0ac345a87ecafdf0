package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.internal.engine.snapshots.SnapshotChange;
import fsvs.internal.engine.snapshots.SnapshotSeries;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Commits a series of snapshot folders, one revision each. Running it again resumes. */
public final class SnapshotImport {
    private SnapshotImport() {}

    /** What happens to a path. */
    public enum Action {
        ADDED,
        CHANGED,
        /** It continues the history of another path. */
        COPIED,
        DELETED
    }

    /**
     * What became of one folder.
     *
     * @param revision null in a dry run, unless an earlier run made it
     * @param earlier whether an earlier run made the revision
     * @param warning what a post-commit hook complained of; empty if nothing
     */
    public record Imported(
            String folder,
            @Nullable Long revision,
            boolean earlier,
            SortedMap<TreePath, Action> actions,
            String warning) {}

    /**
     * @param folders oldest first
     * @deprecated The longer form of this method takes its place.
     */
    @Deprecated
    public static void run(
            WorkingCopy place, UrlSpec url, List<String> folders, boolean dryRun, Consumer<Imported> receiver) {
        run(place, url, folders, null, dryRun, receiver);
    }

    /** @param secrets as for {@code setup --secrets}; null for the default */
    public static void run(
            WorkingCopy place,
            UrlSpec url,
            List<String> folders,
            @Nullable String secrets,
            boolean dryRun,
            Consumer<Imported> receiver) {
        Repository repository = place.open().visit(url);
        new SnapshotSeries(place.open().urls(), repository, secrets)
                .add(folders, dryRun ? SnapshotSeries.Run.DRY : SnapshotSeries.Run.REAL, new SnapshotSeries.Receiver() {
                    @Override
                    public void earlier(String folder, long revision) {
                        receiver.accept(new Imported(folder, revision, true, new TreeMap<>(), ""));
                    }

                    @Override
                    public void imported(
                            String folder,
                            NavigableMap<TreePath, SnapshotChange> moves,
                            Optional<Transaction.Committed> made) {
                        SortedMap<TreePath, Action> actions = new TreeMap<>();
                        moves.tailMap(TreePath.ROOT, false).forEach((path, move) -> actions.put(path, actionOf(move)));
                        Long revision =
                                made.map(Transaction.Committed::revision).orElse(null);
                        String warning =
                                made.map(Transaction.Committed::warning).orElse("");
                        receiver.accept(new Imported(folder, revision, false, actions, warning));
                    }
                });
    }

    private static Action actionOf(SnapshotChange move) {
        if (move.entry() == null) {
            return Action.DELETED;
        }
        if (move.origin() != null) {
            return Action.COPIED;
        }
        return move.old() == null ? Action.ADDED : Action.CHANGED;
    }
}
