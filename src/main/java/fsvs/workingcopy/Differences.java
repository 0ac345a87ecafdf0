package fsvs.workingcopy;

import fsvs.config.Revision;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.RevisionLookUp;
import fsvs.repository.SpecialText;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Pairs the versions that {@code diff} shows. */
public final class Differences {
    private Differences() {}

    /**
     * One version of an entry.
     *
     * @param revision -1 for the one on disk
     * @param source the URL that a copy comes from; else null
     * @param text writes the content; for a link or device, its description
     */
    public record Side(
            Kind kind,
            Metadata metadata,
            long revision,
            @Nullable String source,
            Consumer<OutputStream> text) {}

    /** A path that differs; a side is null where it does not exist. */
    public record Pair(
            TreePath path, @Nullable Side old, @Nullable Side changed, boolean sameContent) {}

    /** The bases against the disk. */
    public static List<Pair> local(WorkingCopy copy, Scope scope) {
        return local(copy.open().completeView(), scope);
    }

    private static List<Pair> local(CopyState copy, Scope scope) {
        List<Pair> pairs = new ArrayList<>();
        Scan scan = copy.scan(scope);
        if (!scan.problems().isEmpty()) {
            throw new Failure(scan.problems().getFirst());
        }
        for (Change change : scan.changes().values()) {
            RemoteNode base = copy.baseOf(change.record());
            Found found = change.found();
            if (scope.covers(change.path())
                    && !Set.of(Delta.PROPERTIES).containsAll(change.deltas())
                    && (base != null || found != null)) {
                Tracked record = change.record();
                Side before = base == null ? null : side(copy, base, record.touched(), copy.sourceUrlOf(record));
                Side after = found == null ? null : side(copy, record, found);
                pairs.add(new Pair(change.path(), before, after, !change.has(Delta.CONTENT)));
            }
        }
        return pairs;
    }

    /** A revision against the disk. Entries that neither it nor the spool knows are left out. */
    public static List<Pair> against(WorkingCopy copy, Scope scope, Revision revision) {
        return against(copy.open().completeView(), scope, revision);
    }

    private static List<Pair> against(CopyState copy, Scope scope, Revision revision) {
        NavigableMap<TreePath, RemoteNode> tree = RevisionLookUp.tree(copy, scope, revision);
        Set<TreePath> paths = new TreeSet<>(tree.keySet());
        scope.tops()
                .forEach(top -> copy.ledger().subtree(top).stream()
                        .filter(record -> record.isKnown() && scope.covers(record.path()))
                        .forEach(record -> paths.add(record.path())));
        List<Pair> pairs = new ArrayList<>();
        for (TreePath path : paths) {
            Tracked record = copy.record(path);
            // A pending copy is in no revision, so its source stands in.
            boolean copied = record.isCopy() && !tree.containsKey(path);
            RemoteNode old = copied ? copy.baseOf(record) : tree.get(path);
            Found found = copy.disk().find(path);
            Entry local = found == null ? null : copy.localEntry(record, found);
            if (!Objects.equals(local, old == null ? null : old.entry())) {
                Side before = old == null
                        ? null
                        : copied
                                ? side(copy, old, record.touched(), copy.sourceUrlOf(record))
                                : side(copy, old, old.revision(), null);
                Side after = found == null ? null : side(copy, record, found);
                boolean same =
                        old != null && local != null && old.entry().content().equals(local.content());
                pairs.add(new Pair(path, before, after, same));
            }
        }
        return pairs;
    }

    /** Two revisions against each other. */
    public static List<Pair> between(WorkingCopy copy, Scope scope, Revision from, Revision to) {
        return between(copy.open().completeView(), scope, from, to);
    }

    private static List<Pair> between(CopyState copy, Scope scope, Revision from, Revision to) {
        NavigableMap<TreePath, RemoteNode> before = RevisionLookUp.tree(copy, scope, from);
        NavigableMap<TreePath, RemoteNode> after = RevisionLookUp.tree(copy, scope, to);
        Set<TreePath> paths = new TreeSet<>(before.keySet());
        paths.addAll(after.keySet());
        List<Pair> pairs = new ArrayList<>();
        for (TreePath path : paths) {
            RemoteNode old = before.get(path);
            RemoteNode changed = after.get(path);
            if (old == null || changed == null || !old.entry().equals(changed.entry())) {
                pairs.add(new Pair(
                        path,
                        old == null ? null : side(copy, old, old.revision(), null),
                        changed == null ? null : side(copy, changed, changed.revision(), null),
                        old != null
                                && changed != null
                                && old.entry().content().equals(changed.entry().content())));
            }
        }
        return pairs;
    }

    private static Side side(CopyState copy, RemoteNode remote, long shownRevision, @Nullable String source) {
        Entry entry = remote.entry();
        return new Side(
                entry.kind(),
                entry.metadata(),
                shownRevision,
                source,
                out -> copy.fetcher().write(remote, out));
    }

    private static Side side(CopyState copy, Tracked record, Found found) {
        Metadata metadata = copy.localMetadata(record, found.kind(), found.metadata(), copy.pendingProperties(record));
        return new Side(found.kind(), metadata, -1, null, out -> {
            if (found.kind() == Kind.FILE) {
                Streams.copy(found.input(), out);
            } else {
                Streams.write(out, SpecialText.of(found.content()));
            }
        });
    }
}
