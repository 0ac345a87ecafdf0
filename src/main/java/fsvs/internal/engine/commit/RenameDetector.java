package fsvs.internal.engine.commit;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.PendingMarks;
import fsvs.internal.guard.secrets.PurgedPaths;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.posix.Stat;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Recognises renames among the changes of a commit, where there can be no doubt. */
final class RenameDetector {
    private RenameDetector() {}

    /** What identifies an entry across a rename: a file's content, or a directory's inode together with its names. */
    private record Identity(Content content, long inode, Set<Bytes> names) {}

    /** The records with each new entry that is the only match of a deleted one as its copy; empty if there is none. */
    static Optional<CopyState> mark(CopyState copy, Scan scan) {
        Map<Identity, List<TreePath>> deleted = new HashMap<>();
        Set<Long> sizes = new HashSet<>();
        for (Change change : scan.changes().values()) {
            Tracked record = change.record();
            if (change.found() == null
                    && record.isVersioned()
                    && !record.has(Mark.DOUBT)
                    && change.has(Delta.DELETED)) {
                Content content = requireNonNull(record.base()).content();
                deleted.computeIfAbsent(
                                identity(content, record.stamp().inode(), childNames(scan, record.path())),
                                key -> new ArrayList<>())
                        .add(record.path());
                sizes.add(record.stamp().size());
            }
        }
        copy.monitor().begin("Reading", 0, 0);
        Map<Identity, List<TreePath>> added = new HashMap<>();
        for (Change change : scan.changes().values()) {
            Found found = change.found();
            if (found != null
                    && change.has(Delta.NEW)
                    && change.record().base() == null
                    && !change.record().has(Mark.DOUBT)
                    && (found.kind() != Kind.FILE
                            || (found.stat().size() > 0
                                    && sizes.contains(found.stat().size())))) {
                added.computeIfAbsent(
                                identity(
                                        found.content(copy.monitor()),
                                        found.stat().inode(),
                                        childNames(scan, found.path())),
                                key -> new ArrayList<>())
                        .add(found.path());
            }
        }
        NavigableMap<TreePath, TreePath> moves = new TreeMap<>();
        added.forEach((identity, destinations) -> {
            List<TreePath> sources = deleted.getOrDefault(identity, List.of());
            if (destinations.size() == 1
                    && sources.size() == 1
                    && (identity.content().kind() != Kind.DIRECTORY
                            || !identity.names().isEmpty())) {
                moves.put(destinations.getFirst(), sources.getFirst());
            }
        });
        return apply(copy, scan, moves);
    }

    private static Optional<CopyState> apply(CopyState copy, Scan scan, NavigableMap<TreePath, TreePath> moves) {
        Draft draft = new Draft(copy.ledger());
        TreePath last = null;
        for (Map.Entry<TreePath, TreePath> move : moves.entrySet()) {
            // A copy takes no properties from groups, and one of those may be the pipe that a secret needs in its new
            // place.
            boolean grouped = move.getKey().subtreeOf(scan.changes()).values().stream()
                    .anyMatch(change -> change.found() != null
                            && !copy.automaticProperties(change.found(), change.rule())
                                    .isEmpty());
            // Nor does it keep the mark of "add", by which alone a purged path passes the gate.
            boolean purged = SecretsGate.isKnown(copy.secrecy().everPurged(), move.getKey());
            if (!grouped && !purged && (last == null || !last.contains(move.getKey()))) {
                new PendingMarks(copy, draft).copy(move.getValue(), move.getKey(), null);
                last = move.getKey();
            }
        }
        return last == null ? Optional.empty() : Optional.of(copy.with(draft.build(copy.fidelity())));
    }

    /** The new entries that are purged ones under another name, or backups of them, each with the path that was purged. */
    static SortedMap<TreePath, TreePath> ofPurged(CopyState copy, Scan scan) {
        SortedMap<TreePath, TreePath> carried = new TreeMap<>();
        for (TreePath purged : copy.secrecy().everPurged()) {
            boolean directory = copy.record(purged).isVersioned()
                    && requireNonNull(copy.record(purged).base()).content().kind() == Kind.DIRECTORY;
            if (copy.record(purged).isVersioned() && !directory) {
                continue;
            }
            for (TreePath above = directory ? purged : purged.parent(); !above.isRoot(); above = above.parent()) {
                for (TreePath successor : successorsOf(copy, scan, above)) {
                    TreePath top = successor.resolve(above.relativize(purged));
                    for (TreePath path : top.subtreeOf(scan.changes()).keySet()) {
                        TreePath former = purged.resolve(top.relativize(path));
                        if (!copy.record(path).isKnown()
                                && copy.purged().blocks(former)
                                && !SecretsGate.isKnown(carried.keySet(), path)) {
                            carried.put(path, former);
                        }
                    }
                }
            }
        }
        PurgedPaths list = copy.purged();
        for (TreePath path :
                list.tops().isEmpty() ? Set.<TreePath>of() : scan.changes().keySet()) {
            if (!copy.record(path).isKnown() && !list.blocks(path) && !SecretsGate.isKnown(carried.keySet(), path)) {
                copy.secrecy().sourcesOf(path).stream()
                        .filter(list::blocks)
                        .findFirst()
                        .ifPresent(source -> carried.put(path, source));
            }
        }
        return carried;
    }

    /** The recorded copies of a directory, and the new directory that has its inode if it is gone from its place. */
    private static List<TreePath> successorsOf(CopyState copy, Scan scan, TreePath directory) {
        List<TreePath> successors = new ArrayList<>();
        copy.copies().byDestination().forEach((destination, source) -> {
            if (source.path().equals(directory)) {
                successors.add(destination);
            }
        });
        Tracked record = copy.record(directory);
        Stat now = copy.disk().stat(directory);
        long inode = record.stamp().inode();
        if (record.isVersioned() && (now == null || now.inode() != inode)) {
            for (Change change : scan.changes().values()) {
                Found found = change.found();
                if (found != null && found.isDirectory() && found.stat().inode() == inode) {
                    successors.add(change.path());
                }
            }
        }
        return successors;
    }

    private static Identity identity(Content content, long inode, Set<Bytes> names) {
        return new Identity(content, content.kind() == Kind.DIRECTORY ? inode : 0, names);
    }

    private static Set<Bytes> childNames(Scan scan, TreePath directory) {
        return directory.subtreeOf(scan.changes()).keySet().stream()
                .filter(path -> !path.equals(directory) && path.parent().equals(directory))
                .map(TreePath::name)
                .collect(Collectors.toSet());
    }
}
