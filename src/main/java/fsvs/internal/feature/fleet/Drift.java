package fsvs.internal.feature.fleet;

import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where the hosts of a fleet differ.
 *
 * @param hosts those that were compared, which leaves out any with a problem
 * @param anyHas whether any of them has the path that was asked for
 * @param unseen the secrets that no host commits, so that nobody can tell whether they differ
 */
public record Drift(List<Fleet.Host> hosts, boolean anyHas, List<Spread> spreads, List<TreePath> unseen) {
    /** The versions of one path. The group with most hosts comes first. */
    public record Spread(TreePath path, List<Group> groups) {}

    /**
     * The hosts that have the same at a path.
     *
     * @param version null for those that have nothing there
     * @param diff from the first group's version to this one; empty for the first group itself
     */
    public record Group(List<Fleet.Host> hosts, @Nullable HostEntry version, String diff) {
        /** Whether these hosts leave the path out of the repository as a secret. */
        public boolean isWithheld() {
            return version != null && version.isWithheld();
        }
    }

    private record Draft(List<Fleet.Host> hosts, HostTrees.@Nullable Located located) {
        boolean isWithheld() {
            return located != null && located.version().isWithheld();
        }
    }

    /** Compares a path and all below it. The hosts' settings, which always differ, count only where they are asked for. */
    public static Drift of(Fleet fleet, TreePath top) {
        List<Fleet.Host> hosts =
                fleet.hosts().stream().filter(host -> host.problem().isEmpty()).toList();
        HostTrees trees = new HostTrees(fleet, hosts, top);
        Set<TreePath> settings = hosts.stream()
                .flatMap(host -> host.layering().settings().stream())
                .filter(path -> !path.contains(top))
                .collect(Collectors.toSet());
        NavigableMap<TreePath, List<Draft>> differing = new TreeMap<>();
        List<TreePath> unseen = new ArrayList<>();
        for (TreePath path : trees.paths()) {
            List<Draft> groups = SecretsGate.isKnown(settings, path) ? List.of() : grouped(hosts, trees, path);
            if (groups.size() > 1 && !repeatsAbsence(differing, path, groups)) {
                differing.put(path, groups);
            } else if (groups.size() == 1 && groups.getFirst().isWithheld()) {
                unseen.add(path);
            }
        }
        Stream<Draft> all = differing.values().stream().flatMap(List::stream);
        DriftDescriber describer = new DriftDescriber(
                all.map(Draft::located).filter(Objects::nonNull).toList());
        List<Spread> spreads = new ArrayList<>();
        differing.forEach((path, drafts) -> {
            Stream<Group> groups = drafts.stream().map(draft -> group(draft, drafts.getFirst(), describer));
            spreads.add(new Spread(path, groups.toList()));
        });
        return new Drift(hosts, hosts.stream().anyMatch(host -> trees.at(host, top) != null), spreads, unseen);
    }

    private static List<Draft> grouped(List<Fleet.Host> hosts, HostTrees trees, TreePath path) {
        Map<Optional<HostEntry>, Draft> groups = new LinkedHashMap<>();
        for (Fleet.Host host : hosts) {
            HostTrees.Located located = trees.at(host, path);
            Optional<HostEntry> version = Optional.ofNullable(located).map(HostTrees.Located::version);
            Draft group = groups.computeIfAbsent(version, key -> new Draft(new ArrayList<>(), located));
            group.hosts().add(host);
        }
        return groups.values().stream()
                .sorted(Comparator.comparingInt((Draft group) -> -group.hosts().size())
                        .thenComparing(group -> group.located() == null)
                        .thenComparing(Draft::isWithheld))
                .toList();
    }

    /** Whether the hosts that lack a path were already reported as lacking a directory above it. */
    private static boolean repeatsAbsence(Map<TreePath, List<Draft>> differing, TreePath path, List<Draft> groups) {
        if (groups.size() > 2 || groups.getLast().located() != null) {
            return false;
        }
        int lacking = groups.getLast().hosts().size();
        return TreePaths.ancestors(path).stream()
                .flatMap(above -> differing.getOrDefault(above, List.of()).stream())
                .anyMatch(group -> group.located() == null && group.hosts().size() == lacking);
    }

    private static Group group(Draft draft, Draft majority, DriftDescriber describer) {
        HostTrees.Located located = draft.located();
        return new Group(
                draft.hosts(),
                located == null ? null : located.version(),
                Objects.equals(located, majority.located()) ? "" : describer.between(majority.located(), located));
    }
}
