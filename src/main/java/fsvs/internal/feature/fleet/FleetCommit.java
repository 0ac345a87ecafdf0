package fsvs.internal.feature.fleet;

import fsvs.repository.LogEntry;
import fsvs.repository.Repository;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * One commit to a host or a base.
 *
 * @param tree the host's name, or the base's
 * @param paths the first of those that it changed
 */
public record FleetCommit(LogEntry commit, String tree, boolean base, List<TreePath> paths) {
    private static final int MOST_COMMITS = 2000;
    private static final int MOST_PATHS = 20;

    /** The latest commits to the folder and to each base, newest first. */
    public static List<FleetCommit> of(Fleet fleet) {
        List<FleetCommit> all = new ArrayList<>();
        Set<TreePath> hosts =
                fleet.hosts().stream().map(host -> host.folder().path()).collect(Collectors.toSet());
        Consumer<LogEntry> collect = commit -> commit.changes().keySet().stream()
                .filter(path -> !path.isRoot())
                .map(path -> TreePath.of(path.names().getFirst()))
                .distinct()
                .filter(hosts::contains)
                .forEach(host -> all.add(new FleetCommit(commit, host.toString(), false, pathsIn(commit, host))));
        fleet.folder().repository().log(TreePath.ROOT, fleet.revision(), 1, MOST_COMMITS, true, collect);
        Map<String, String> bases = new TreeMap<>();
        fleet.hosts().forEach(host -> host.bases().forEach(base -> bases.putIfAbsent(base.url(), base.name())));
        bases.forEach((url, name) -> {
            Repository repository = fleet.repository(url);
            if (repository.isDirectory(TreePath.ROOT, fleet.headOf(url))) {
                repository.log(TreePath.ROOT, fleet.headOf(url), 1, MOST_COMMITS, true, commit -> {
                    all.add(new FleetCommit(commit, name, true, pathsIn(commit, TreePath.ROOT)));
                });
            }
        });
        all.sort(Comparator.comparing((FleetCommit event) -> event.commit().date())
                .reversed());
        return all;
    }

    private static List<TreePath> pathsIn(LogEntry commit, TreePath tree) {
        return commit.changes().keySet().stream()
                .filter(path -> tree.contains(path) && !path.equals(tree))
                .limit(MOST_PATHS)
                .map(tree::relativize)
                .toList();
    }
}
