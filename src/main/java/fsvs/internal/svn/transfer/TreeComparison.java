package fsvs.internal.svn.transfer;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.fsfs.Representation;
import fsvs.tree.Bytes;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * Checks the trees of a rebuilt repository against the original's, one revision after another. It shares no logic with
 * {@link RevisionChanges}, whose result it checks. A pair of nodes that was found equal is not looked at again.
 */
final class TreeComparison {
    private final NodeReader original;
    private final NodeReader copy;
    private final HistoryFilter filter;
    private final Monitor monitor;
    private String lastTree = "";

    /** By directory, the entries that were found equal last. Those of a deleted one stay, and are never matched again. */
    private final Map<TreePath, Map<String, List<Bytes>>> equal = new HashMap<>();

    TreeComparison(NodeReader original, NodeReader copy, HistoryFilter filter, Monitor monitor) {
        this.original = original;
        this.copy = copy;
        this.filter = filter;
        this.monitor = monitor;
    }

    /** Where a revision differs; empty if it does not. */
    Optional<String> differenceIn(long revision) {
        NodeRevision root = copy.root(revision);
        String tree = copy.entries(root) + " " + copy.properties(root);
        boolean moved = !tree.equals(lastTree);
        lastTree = tree;
        if (revision > 0 && !filter.keeps(revision)) {
            return moved ? Optional.of("that it is not empty") : Optional.empty();
        }
        return compare(TreePath.ROOT, original.root(revision), root, revision);
    }

    private Optional<String> compare(TreePath path, NodeRevision wanted, NodeRevision found, long revision) {
        monitor.advance(0, 0);
        if (wanted.isDirectory() != found.isDirectory() || !Objects.equals(wanted.md5(), found.md5())) {
            return Optional.of("the content of /" + path);
        }
        if (!original.properties(wanted).equals(copy.properties(found))) {
            return Optional.of("the properties of /" + path);
        }
        if (wanted.isDirectory()) {
            return compareEntries(path, original.entries(wanted), copy.entries(found), revision);
        }
        Representation text = found.text();
        if (text != null && text.revision() == revision) {
            // Reading it checks it against the MD5.
            copy.copyText(found, new ByteSink() {
                @Override
                public void write(byte[] bytes, int offset, int length) {
                    monitor.advance(0, length);
                }
            });
        }
        return Optional.empty();
    }

    private Optional<String> compareEntries(
            TreePath path, Map<String, Bytes> wanted, Map<String, Bytes> found, long revision) {
        if (filter.hidesBelow(path)) {
            wanted.keySet().removeIf(name -> filter.hides(path.child(Bytes.of(name)), revision));
        }
        if (!wanted.keySet().equals(found.keySet())) {
            return Optional.of("the names in /" + path);
        }
        Map<String, List<Bytes>> known = equal.computeIfAbsent(path, key -> new HashMap<>());
        for (Map.Entry<String, Bytes> entry : wanted.entrySet()) {
            List<Bytes> pair = List.of(entry.getValue(), requireNonNull(found.get(entry.getKey())));
            if (!pair.equals(known.put(entry.getKey(), pair))) {
                NodeRevision ours = original.read(pair.get(0).toString());
                NodeRevision theirs = copy.read(pair.get(1).toString());
                Optional<String> difference = compare(path.child(Bytes.of(entry.getKey())), ours, theirs, revision);
                if (difference.isPresent()) {
                    return difference;
                }
            }
        }
        return Optional.empty();
    }
}
