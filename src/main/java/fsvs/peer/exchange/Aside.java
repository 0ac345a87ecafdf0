package fsvs.peer.exchange;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.peer.store.Peer;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Keeps the conflicting versions of a package for merging, outside the synced tree and in a folder for each package. */
public final class Aside {
    private Aside() {}

    /** Returns the place of each version that was put aside. */
    public static Map<TreePath, String> keep(Peer peer, Offer offer, Receipt receipt) {
        Map<TreePath, Entry> entries = new TreeMap<>();
        for (Receipt.Held held : receipt.held()) {
            Entry entry = held.theirs().entry();
            if (held.reason() == Hold.CONFLICT && entry != null && isAtHand(entry, offer.supply())) {
                entries.put(held.path(), entry);
            }
        }
        if (entries.isEmpty() || peer.isInspected()) {
            return Map.of();
        }
        String folder = peer.file("conflicts/" + offer.from().name() + "-"
                + offer.from().lineage().serial());
        HostFiles.makeDirectories(folder, 0700, 0700);
        try (Disk disk = new Disk(folder, Fidelity.BASIC.withHoles())) {
            Installer.applyStandalone(
                    disk,
                    Monitor.SILENT,
                    () -> steps(entries, disk),
                    Supply.feeding(path -> offer.supply().open(requireNonNull(entries.get(path)))));
        }
        return entries.keySet().stream().collect(Collectors.toMap(path -> path, path -> path.under(folder)));
    }

    private static boolean isAtHand(Entry entry, Supply supply) {
        return entry.content() instanceof Content.File file ? supply.has(file.md5()) : entry.kind() == Kind.SYMLINK;
    }

    /** What is already there stays, since the user may have begun to merge in it. */
    private static Collection<Step> steps(Map<TreePath, Entry> entries, Disk disk) {
        Metadata folders = new Metadata(0700, Host.uid(), Host.gid(), Instant.now());
        Map<TreePath, Step> steps = new TreeMap<>();
        entries.forEach((path, entry) -> {
            for (TreePath at = path; disk.stat(at) == null && !steps.containsKey(at); at = at.parent()) {
                Entry wanted = at.equals(path) ? entry : new Entry(at, Content.DIRECTORY, folders);
                steps.put(at, Step.create(wanted));
            }
        });
        return steps.values();
    }
}
