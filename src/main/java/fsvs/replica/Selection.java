package fsvs.replica;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The part of a tree that a command looks at. What lies outside is neither changed nor taken for deleted.
 *
 * @param tops none for the whole tree
 */
public record Selection(List<TreePath> tops, List<TreePath> excluded) {
    Selection without(List<TreePath> more) {
        return new Selection(
                tops, Stream.concat(excluded.stream(), more.stream()).toList());
    }

    boolean excludes(TreePath path) {
        return excluded.stream().anyMatch(top -> top.contains(path));
    }

    boolean covers(TreePath path) {
        return !excludes(path) && (tops.isEmpty() || tops.stream().anyMatch(top -> top.contains(path)));
    }

    /** The entries of a tree that it covers. */
    NavigableMap<TreePath, Found> scan(Disk disk, Monitor monitor) {
        NavigableMap<TreePath, Found> entries = new TreeMap<>();
        monitor.begin("Scanning", 0, 0);
        disk.walk(TreePath.ROOT, found -> {
            monitor.advance(1, 0);
            if (covers(found.path())) {
                entries.put(found.path(), found);
                return true;
            }
            return !excludes(found.path()) && tops.stream().anyMatch(found.path()::contains);
        });
        return entries;
    }
}
