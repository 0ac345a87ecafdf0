package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.content.Hasher;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Ledger;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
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
        SortedMap<Integer, Long> revisions = copy.remotes().resolve(asked);
        copy.remotes().useAccountsOf(revisions);
        NavigableMap<TreePath, Remote> tree = new TreeMap<>();
        for (TreePath top : scope.tops()) {
            NavigableMap<TreePath, Remote> found =
                    Overlay.of(copy, revisions, top, path -> null).entries();
            if (found.isEmpty() && top.isRoot()) {
                throw Overlay.missing(
                        copy.requiredUrls().getFirst(), revisions.firstEntry().getValue());
            }
            tree.putAll(found);
            for (TreePath above = top; !above.isRoot(); ) {
                above = above.parent();
                tree.computeIfAbsent(above, path -> Overlay.one(copy, revisions, path));
            }
        }
        try (Disk disk = copy.openDisk()) {
            // The scanner compares against these records, which have no stamps and so prove nothing.
            Ledger expected = Ledger.of(
                    Ledger.empty().header(),
                    tree.values().stream()
                            .map(remote -> SyncRepos.lenient(remote, disk))
                            .toList());
            for (TreePath top : scope.tops()) {
                if (!tree.containsKey(top) && disk.stat(top) == null) {
                    throw new Failure("The entry '" + top.dotted() + "' was not found.");
                }
            }
            disk.links().recall(Overlay.linkClaims(tree));
            Scan scan = Scanner.scan(
                    expected,
                    disk,
                    copy.comparison(),
                    new ScanRequest(scope, ScanRequest.Check.EVERYTHING, copy.groups(), copy.excluded(), false, false),
                    copy.monitor());
            NavigableMap<TreePath, StatusLine> lines = new TreeMap<>();
            scan.changes().values().stream()
                    .filter(change -> scope.covers(change.path()))
                    .forEach(change -> lines.put(change.path(), StatusLine.of(change)));
            List<TreePath> unchecked = new ArrayList<>();
            for (Remote remote : tree.values()) {
                if (scope.covers(remote.source()) && !checkPiped(copy, remote, disk, lines)) {
                    unchecked.add(remote.source());
                }
            }
            Notes.list(
                    copy,
                    "Could not check the text of " + (unchecked.size() == 1 ? "1 file" : unchecked.size() + " files")
                            + ": the commit-pipe is lossy, or the update-pipe cannot be run here (see age_identity).",
                    unchecked);
            Secrets.announceUnsaved(copy, revisions, scope);
            lines.values().removeIf(line -> Set.of(Delta.CHILDREN).containsAll(line.deltas()));
            return new Verify(
                    Collections.max(revisions.values()),
                    (int) tree.keySet().stream().filter(scope::covers).count(),
                    List.copyOf(lines.values()),
                    scan.problems());
        }
    }

    /**
     * The MD5 that is recorded of a file before its commit-pipe proves nothing about what is stored, so the way back is run.
     * False if it stays unknown whether the repository can give the file back.
     */
    private static boolean checkPiped(
            WorkingCopy copy, Remote remote, Disk disk, NavigableMap<TreePath, StatusLine> lines) {
        boolean hidden = Pipes.hidesContent(remote.node());
        Found found = remote.isFiltered() || hidden ? disk.find(remote.source()) : null;
        if (found == null || found.kind() != Kind.FILE) {
            return true;
        }
        Content here = found.content(copy.monitor());
        boolean likeRecorded = here.equals(remote.entry().content());
        boolean hasWayBack = remote.entry().metadata().has(Attribute.UPDATE_PIPE);
        Content back = hasWayBack
                ? Fetcher.fetched(copy, remote)
                : new Content.File(requireNonNull(remote.node().stored()));
        Content nothing = new Content.File(Md5.OF_NOTHING);
        boolean same = here.equals(back)
                || here.equals(new Content.File(requireNonNull(remote.node().stored())));
        boolean changed = hidden ? hasWayBack && back != null : !likeRecorded;
        boolean differs = !same && (changed || (nothing.equals(back) && !isStoredAlikeNow(copy, remote, found)));
        StatusLine line = lines.computeIfAbsent(
                remote.source(),
                path -> StatusLine.of(new Change(remote.record(), found, EnumSet.noneOf(Delta.class), null)));
        if (differs) {
            line.deltas().add(Delta.CONTENT);
        } else {
            line.deltas().remove(Delta.CONTENT);
        }
        return same || differs;
    }

    /** Whether the commit-pipe works, and makes of the file what is stored: it then leaves nothing of it on purpose. */
    private static boolean isStoredAlikeNow(WorkingCopy copy, Remote remote, Found found) {
        Metadata metadata = remote.entry().metadata();
        if (!metadata.has(Attribute.COMMIT_PIPE)) {
            return false;
        }
        Hasher stored = Hasher.plain();
        try {
            new Pipes(copy)
                    .encode(found.path(), metadata, found.input(), found.stat().size(), stored);
        } catch (Failure broken) {
            copy.monitor().note(broken.getMessage());
            return false;
        }
        return stored.finish().md5().equals(remote.node().stored());
    }
}
