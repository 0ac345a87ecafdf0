package fsvs.internal.settings;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Where a system's programs look for the files that run our hooks. Paths count from its /etc. */
public final class HookPlaces {
    public static final Hook WATCHER =
            new Hook("fsvs-watch.service", "systemd/system/fsvs-watch.service", "systemd/system");

    /** By template, the link that enables its unit. */
    public static final Map<String, TreePath> LINKS = Map.of(
            "fsvs-daily.timer",
            TreePath.of("systemd/system/timers.target.wants/fsvs-daily.timer"),
            WATCHER.template(),
            TreePath.of("systemd/system/multi-user.target.wants/fsvs-watch.service"));

    /** Those that every setup writes. */
    public static final List<Hook> HOOKS = List.of(
            new Hook("apt.conf", "apt/apt.conf.d/05fsvs", "apt"),
            new Hook("dnf5.actions", "dnf/libdnf5-plugins/actions.d/fsvs.actions", "dnf"),
            new Hook("pacman-pre.hook", "pacman.d/hooks/05-fsvs-pre.hook", "pacman.conf"),
            new Hook("pacman-post.hook", "pacman.d/hooks/zz-fsvs-post.hook", "pacman.conf"),
            new Hook("fsvs-daily.service", "systemd/system/fsvs-daily.service", "systemd/system"),
            new Hook("fsvs-daily.timer", "systemd/system/fsvs-daily.timer", "systemd/system"),
            new Hook("cron.daily", "cron.daily/fsvs", "cron.daily"));

    /** The plugin of dnf 4, from one of the {@link #foldersOfDnf4}. */
    public static final String DNF4_PLUGIN = "dnf-plugins/fsvs.py";

    /** @param sign what in /etc shows that its program is installed */
    public record Hook(String template, String place, String sign) {}

    private HookPlaces() {}

    /**
     * Dnf 4 takes plugins only from beside its own Python package. Those that would run a command named in /etc are
     * optional, and Debian 12 lacks the one that runs before a transaction.
     */
    public static Stream<String> foldersOfDnf4(String softroot) {
        String lib = softroot + "/usr/lib";
        return (HostFiles.isDirectory(lib) ? HostFiles.list(lib).stream() : Stream.<String>empty())
                .filter(name -> name.startsWith("python3"))
                .flatMap(name -> Stream.of(lib + "/" + name + "/site-packages", lib + "/" + name + "/dist-packages"))
                .filter(folder -> HostFiles.isDirectory(folder) && HostFiles.exists(folder + "/dnf/plugin.py"))
                .map(HostPaths::real)
                .distinct()
                .filter(folder -> HostFiles.isWritable(folder) || HostFiles.exists(folder + "/" + DNF4_PLUGIN));
    }

    /** The hook files and links that lie in a tree now. */
    public static Set<TreePath> presentIn(CopyLocation place) {
        String softroot = place.locations().softroot();
        String etc = softroot + "/etc";
        if (HostPaths.within(place.root(), etc) == null) {
            return Set.of();
        }
        return Stream.of(
                        Stream.concat(HOOKS.stream(), Stream.of(WATCHER)).map(hook -> etc + "/" + hook.place()),
                        LINKS.values().stream().map(link -> link.under(etc)),
                        foldersOfDnf4(softroot).map(folder -> folder + "/" + DNF4_PLUGIN))
                .flatMap(files -> files)
                .filter(file -> HostFiles.exists(file) || HostPaths.readLink(file) != null)
                .flatMap(file -> Stream.ofNullable(HostPaths.within(place.root(), file)))
                .collect(Collectors.toSet());
    }
}
