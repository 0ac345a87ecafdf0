package fsvs.workingcopy;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.engine.resync.RecordResync;
import fsvs.scan.Delta;
import fsvs.spool.Tracked;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds the spool from the repository. The tree is read but not changed.
 *
 * @param lines every entry of the repository
 */
public record SyncRepos(Map<UrlSpec, Long> revisions, List<StatusLine> lines) {
    public static SyncRepos run(WorkingCopy copy, @Nullable Revision revision) {
        RecordResync.Result result = RecordResync.run(copy.open(), revision);
        return new SyncRepos(
                copy.open().urls().at(result.revisions()),
                result.entries().stream().map(SyncRepos::line).toList());
    }

    private static StatusLine line(RemoteNode remote) {
        Set<Delta> deltas = EnumSet.of(remote.source().isRoot() ? Delta.CHILDREN : Delta.NEW);
        return new StatusLine(
                Tracked.gap(remote.source()), deltas, remote.entry().kind(), 0, "");
    }

    /** Records the tree as it is, tied to no repository, and returns its entries. It is for tests and benchmarks. */
    public static List<StatusLine> fromDisk(WorkingCopy copy) {
        return RecordResync.fromDisk(copy.open()).changes().values().stream()
                .filter(change -> !change.path().isRoot())
                .map(StatusLine::of)
                .toList();
    }
}
