package fsvs.internal.feature.watch;

import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** How some files stood, to tell later whether any has been changed, replaced or removed. */
record FileStamps(List<String> paths, List<String> states) {
    static FileStamps of(List<String> paths) {
        return new FileStamps(paths, paths.stream().map(FileStamps::stateOf).toList());
    }

    /** The files that decide what is versioned and how; not the list of pending copies, which commits change. */
    static FileStamps ofSettings(CopyLocation place) {
        List<String> paths =
                new ArrayList<>(List.of(HostPaths.join(place.locations().conf(), "config")));
        Stream.of("config", "Ign", "Urls").map(place.conf()::file).forEach(paths::add);
        for (String groups : List.of(
                place.conf().file("groups"), HostPaths.join(place.locations().conf(), "groups"))) {
            paths.add(groups);
            HostFiles.list(groups).forEach(name -> paths.add(HostPaths.join(groups, name)));
        }
        return of(paths);
    }

    private static String stateOf(String path) {
        Stat stat = HostFiles.stat(path);
        return stat == null
                ? ""
                : stat.device() + " " + stat.inode() + " " + stat.size() + " "
                        + stat.ctime().getEpochSecond() + " " + stat.ctime().getNano();
    }

    boolean holds() {
        return equals(of(paths));
    }
}
