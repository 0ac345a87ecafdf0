package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.PipeRoundTripCheck;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How a tree differs from the repository itself. Every file is read, and the spool is not.
 *
 * @param lines each difference as a change from the repository to the disk
 */
public record Verify(long revision, int entries, List<StatusLine> lines, List<String> problems) {
    public static Verify run(WorkingCopy copy, Scope scope, @Nullable Revision asked) {
        OpenCopy open = copy.open();
        SortedMap<Integer, Long> revisions = open.remotes().resolve(asked);

        NavigableMap<TreePath, RemoteNode> tree = list(open, revisions, scope);
        try (Disk disk = open.place().openDisk()) {
            Scan scan = scan(open, disk, tree, scope);
            NavigableMap<TreePath, StatusLine> lines = new TreeMap<>();
            scan.changes().values().stream()
                    .filter(change -> scope.covers(change.path()))
                    .forEach(change -> lines.put(change.path(), StatusLine.of(change)));
            checkPiped(
                    open,
                    disk,
                    tree.values().stream()
                            .filter(remote -> scope.covers(remote.source()) && PipeRoundTripCheck.concerns(remote))
                            .toList(),
                    lines);
            Secrets.announceUnsaved(open, revisions, scope);
            open.place()
                    .list(
                            "A purge keeps these unversioned, so they were not checked:",
                            open.secrecy().purged(tree::containsKey).liveFiles(disk).stream()
                                    .filter(scope::covers)
                                    .toList());
            if (copy.options().isOn(Option.JOINED)) {
                // Another mtime than the base's is no override, so the repository never gets it.
                lines.forEach((path, line) -> {
                    RemoteNode remote = tree.get(path);
                    if (remote != null
                            && open.urls().isBase(remote.url())
                            && Set.of(Delta.MTIME, Delta.CHILDREN).containsAll(line.deltas())) {
                        line.deltas().remove(Delta.MTIME);
                    }
                });
            }
            lines.values().removeIf(line -> Set.of(Delta.CHILDREN).containsAll(line.deltas()));
            int entries = (int) tree.keySet().stream().filter(scope::covers).count();
            return new Verify(
                    Collections.max(revisions.values()), entries, List.copyOf(lines.values()), scan.problems());
        }
    }

    /** What the revisions have in a scope, and on the way to it. */
    private static NavigableMap<TreePath, RemoteNode> list(
            OpenCopy open, SortedMap<Integer, Long> revisions, Scope scope) {
        NavigableMap<TreePath, RemoteNode> tree = new TreeMap<>();
        for (TreePath top : scope.tops()) {
            NavigableMap<TreePath, RemoteNode> found =
                    Overlay.of(open.remotes(), revisions, top).entries();
            if (found.isEmpty() && top.isRoot()) {
                throw Overlay.missing(
                        open.urls().required().getFirst(),
                        revisions.firstEntry().getValue());
            }
            tree.putAll(found);
            for (TreePath above = top; !above.isRoot(); ) {
                above = above.parent();
                tree.computeIfAbsent(above, path -> Overlay.one(open.remotes(), revisions, path));
            }
        }
        return tree;
    }

    private static Scan scan(OpenCopy open, Disk disk, NavigableMap<TreePath, RemoteNode> tree, Scope scope) {
        // These records have no stamps, and so prove nothing.
        Ledger expected = Ledger.of(
                Ledger.empty().header(),
                tree.values().stream().map(remote -> remote.recordOn(disk)).toList());
        for (TreePath top : scope.tops()) {
            if (!tree.containsKey(top) && disk.stat(top) == null) {
                throw new Failure("The entry '" + top.dotted() + "' was not found.");
            }
        }
        disk.links().recall(Overlay.linkClaims(tree));
        ScanRequest request = ScanRequest.of(
                scope,
                ScanRequest.Check.EVERYTHING,
                open.secrecy().groups(),
                open.urls().excluded());
        return Scanner.scan(
                expected, disk, open.place().comparison(), request, open.place().monitor());
    }

    /** Replaces the scan's verdict on the text of each piped file. */
    private static void checkPiped(
            OpenCopy open, Disk disk, List<RemoteNode> piped, NavigableMap<TreePath, StatusLine> lines) {
        PipeRoundTripCheck roundTrip = new PipeRoundTripCheck(
                open.fetcher(), open.pipes(), open.place().monitor());
        List<TreePath> unchecked = new ArrayList<>();
        for (RemoteNode remote : piped) {
            Found found = disk.find(remote.source());
            if (found == null || found.kind() != Kind.FILE) {
                continue;
            }
            Set<Delta> deltas = lines.computeIfAbsent(
                            remote.source(),
                            path -> StatusLine.of(
                                    new Change(remote.record(), found, EnumSet.noneOf(Delta.class), null)))
                    .deltas();
            deltas.remove(Delta.CONTENT);
            switch (roundTrip.check(remote, found)) {
                case SAME -> {}
                case DIFFERENT -> deltas.add(Delta.CONTENT);
                case UNKNOWN -> unchecked.add(remote.source());
            }
        }
        open.place()
                .list(
                        "Could not check the text of "
                                + (unchecked.size() == 1 ? "1 file" : unchecked.size() + " files")
                                + ": the commit-pipe is lossy, or the update-pipe cannot be run here (see age_identity).",
                        unchecked);
    }
}
