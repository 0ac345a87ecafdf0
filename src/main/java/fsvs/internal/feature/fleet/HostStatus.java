package fsvs.internal.feature.fleet;

import static java.util.Objects.requireNonNull;

import fsvs.internal.system.vendor.RecordMarker;
import fsvs.repository.Repository;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.OptionalInt;
import java.util.TreeSet;

/**
 * How one host stands to its bases.
 *
 * @param overrides how many entries other than directories its own URL has, and how many of the bases' it lacks; its
 *     settings do not count. Empty for a host without a base.
 * @param behind for each base, how many commits to it the host has not taken
 */
public record HostStatus(Fleet.Host host, OptionalInt overrides, Map<Fleet.Base, Integer> behind) {
    /** How many of its config files wait for a merge. */
    public int mergesWaiting() {
        return RecordMarker.in(host.folder().properties()).waiting();
    }

    public static List<HostStatus> of(Fleet fleet) {
        Map<Bytes, Fleet.Host> layered = new LinkedHashMap<>();
        fleet.hosts().stream()
                .filter(host -> !host.bases().isEmpty())
                .forEach(host -> layered.put(host.folder().path().name(), host));
        Map<String, Integer> own = new HashMap<>();
        List<TreePath> directories =
                layered.values().stream().map(host -> host.folder().path()).toList();
        fleet.folder().visit(directories, TreePath.ROOT, node -> {
            TreePath path = node.path();
            Fleet.Host host = path.isRoot() ? null : layered.get(path.names().getFirst());
            if (host != null
                    && node.md5() != null
                    && !host.layering().isSetting(host.folder().path().relativize(path))) {
                own.merge(host.name(), 1, Integer::sum);
            }
        });
        Map<String, NavigableSet<Long>> commits = commitsToBases(fleet);
        List<HostStatus> all = new ArrayList<>();
        for (Fleet.Host host : fleet.hosts()) {
            Map<Fleet.Base, Integer> behind = new LinkedHashMap<>();
            for (Fleet.Base base : host.bases()) {
                NavigableSet<Long> later = requireNonNull(commits.get(base.url()));
                behind.put(base, later.tailSet(base.revision(), false).size());
            }
            int overrides =
                    own.getOrDefault(host.name(), 0) + host.layering().lacks().size();
            all.add(new HostStatus(
                    host, host.bases().isEmpty() ? OptionalInt.empty() : OptionalInt.of(overrides), behind));
        }
        return all;
    }

    /** By URL, the revisions that changed it since the oldest one that a host has. */
    private static Map<String, NavigableSet<Long>> commitsToBases(Fleet fleet) {
        Map<String, Long> oldest = new HashMap<>();
        fleet.hosts()
                .forEach(host -> host.bases().forEach(base -> oldest.merge(base.url(), base.revision(), Math::min)));
        Map<String, NavigableSet<Long>> commits = new HashMap<>();
        oldest.forEach((url, revision) -> {
            NavigableSet<Long> later = new TreeSet<>();
            Repository repository = fleet.repository(url);
            long head = fleet.headOf(url);
            if (!repository.isDirectory(TreePath.ROOT, head)) {
                // Its removal is a commit that the hosts have not taken.
                later.add(head);
            } else if (revision < head) {
                repository.log(TreePath.ROOT, head, revision + 1, 0, false, entry -> later.add(entry.revision()));
            }
            commits.put(url, later);
        });
        return commits;
    }
}
