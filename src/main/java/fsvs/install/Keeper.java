package fsvs.install;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.base.packed.TreePaths;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Saves the local versions that a command is about to replace or remove, in a private folder outside the tree. */
public final class Keeper {
    private Keeper() {}

    /** Copies entries, with their paths, into a new folder below {@code parent}, and tells the monitor which. Their directories keep their metadata, for when they come back. */
    public static void save(Disk from, Collection<Found> entries, String parent, Monitor monitor) {
        List<Found> files =
                entries.stream().filter(found -> !found.isDirectory()).toList();
        if (files.isEmpty()) {
            return;
        }
        String folder;
        do {
            String time = Instant.now().truncatedTo(ChronoUnit.MILLIS).toString();
            folder = HostPaths.join(parent, time.replace(":", "") + "-" + Host.pid());
        } while (HostFiles.exists(folder));
        HostFiles.makeDirectories(folder, 0700, 0700);
        Map<TreePath, Found> sources = new HashMap<>();
        Map<TreePath, Step> steps = new HashMap<>();

        for (Found file : files) {
            sources.put(file.path(), file);
            steps.put(file.path(), new Step.Put(file.entry(), null, false));
            for (TreePath above : TreePaths.ancestors(file.path())) {
                steps.computeIfAbsent(above, path -> new Step.Put(directory(from, path), null, false));
            }
        }
        Fidelity kept = from.fidelity();
        try (Disk to = new Disk(folder, new Fidelity(kept.xattrs(), kept.acls(), false, kept.sparse(), false, true))) {
            ContentSource source = ContentSource.reading(
                    path -> requireNonNull(sources.get(path)).input());
            Installer.Outcome outcome = Installer.applyStandalone(to, Monitor.SILENT, steps::values, source);
            if (outcome.done().size() < steps.size()) {
                throw new Failure("Cannot save all local versions in \"" + folder + "\", so nothing was replaced.");
            }
        }
        monitor.note("Saved the local version of " + (files.size() == 1 ? "1 entry" : files.size() + " entries")
                + " in " + folder);
    }

    /** The entry for a directory in the saved copy. Its mode always lets its owner empty it again. */
    private static Entry directory(Disk from, TreePath path) {
        Stat stat = from.stat(path);
        Metadata metadata = stat == null || Host.uid() != 0
                ? new Metadata(stat == null ? 0700 : stat.permissions() | 0700, Host.uid(), Host.gid(), Instant.now())
                : new Metadata(stat.permissions(), stat.uid(), stat.gid(), stat.mtime());
        return new Entry(path, Content.DIRECTORY, metadata);
    }
}
