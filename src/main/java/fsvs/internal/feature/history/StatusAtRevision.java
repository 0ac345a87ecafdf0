package fsvs.internal.feature.history;

import fsvs.config.Revision;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.RevisionLookUp;
import fsvs.posix.SystemFailure;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The status of a tree as if a revision were its base. */
public final class StatusAtRevision {
    private StatusAtRevision() {}

    /**
     * A line for every entry in a scope that either side has, also for those without a difference. The mtime of a
     * directory is none.
     *
     * @param range one revision, to compare the disk with, or two to compare with each other
     */
    public static Status of(WorkingCopy copy, Scope scope, List<Revision> range) {
        try (UrlHistories histories = new UrlHistories(copy, null)) {
            return of(histories, scope, range);
        }
    }

    private static Status of(UrlHistories histories, Scope scope, List<Revision> range) {
        WorkingCopy copy = histories.copy();
        CopyState view = copy.open().completeView();
        NavigableMap<TreePath, RemoteNode> old = RevisionLookUp.tree(view, scope, range.getFirst());
        NavigableMap<TreePath, StatusLine> lines = new TreeMap<>();
        List<String> problems = new ArrayList<>();
        if (range.size() > 1) {
            RevisionLookUp.tree(view, scope, range.getLast())
                    .forEach((path, remote) -> lines.put(
                            path, line(Tracked.gap(path), old.get(path), remote.entry(), histories.sizeOf(remote))));
        } else {
            Scan scan = view.scanAll(scope);
            problems.addAll(scan.problems());
            // What the revision has is compared even if it is ignored by now.
            Set<TreePath> paths = new TreeSet<>(old.keySet());
            scan.changes().keySet().stream().filter(scope::covers).forEach(paths::add);
            for (TreePath path : paths) {
                try {
                    lines.compute(path, (key, none) -> onDisk(view, path, old.get(path)));
                } catch (SystemFailure | Found.Vanished e) {
                    problems.add(e.getMessage());
                    old.remove(path);
                }
            }
        }
        old.forEach((path, remote) -> lines.computeIfAbsent(
                path, key -> StatusLine.between(Tracked.gap(path), remote.entry(), null, histories.sizeOf(remote))));
        for (TreePath top : scope.tops()) {
            if (!lines.containsKey(top) && !copy.isKnown(top)) {
                throw new Failure("The entry '" + top.dotted() + "' was not found.");
            }
        }
        return new Status(
                List.copyOf(lines.values()), problems.stream().distinct().toList());
    }

    /** The line for an entry on disk; null if none is there. A file is read only if its stamp cannot decide. */
    private static @Nullable StatusLine onDisk(CopyState view, TreePath path, @Nullable RemoteNode old) {
        Found found = view.disk().find(path);
        Tracked record = view.record(path);
        if (found == null) {
            return null;
        }
        if (old == null) {
            return new StatusLine(
                    record, EnumSet.of(Delta.NEW), found.kind(), found.stat().size(), "");
        }
        StatusLine line =
                line(record, old, view.localEntry(record, found), found.stat().size());
        if (line.has(Delta.CONTENT)
                && Pipes.hidesContent(old.node())
                && found.content().equals(view.fetcher().fetched(old))) {
            line.deltas().remove(Delta.CONTENT);
        }
        return line;
    }

    private static StatusLine line(Tracked record, @Nullable RemoteNode old, Entry now, long size) {
        StatusLine line = StatusLine.between(record, old == null ? null : old.entry(), now, size);
        if (now.isDirectory()) {
            line.deltas().remove(Delta.MTIME);
        }
        return line;
    }
}
