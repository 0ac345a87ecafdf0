package fsvs.internal.sync.peer.exchange;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.transfer.ContentResolver;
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
import java.util.stream.Stream;

/** Keeps the conflicting versions of a package for merging, outside the synced tree and in a folder for each package. */
public final class ConflictFolder {
    private ConflictFolder() {}

    /** Stores the giver's conflicting versions, and returns the file in which each one lies. */
    public static Map<TreePath, String> keep(Peer peer, PeerOffer offer, ExchangeResult result) {
        try (ContentResolver resolver = new ContentResolver(peer, offer.versions(), offer.supplier())) {
            return keep(peer, offer, result, resolver);
        }
    }

    private static Map<TreePath, String> keep(
            Peer peer, PeerOffer offer, ExchangeResult result, ContentResolver resolver) {
        Map<TreePath, Entry> entries = new TreeMap<>();
        for (ExchangeResult.Held held : result.held()) {
            if (held.reason() == SkipReason.CONFLICT
                    && held.theirs().isLive()
                    && isAtHand(held.theirs().live(), resolver)) {
                entries.put(held.path(), peer.localised(held.theirs(), /* old= */ null));
            }
        }
        if (entries.isEmpty() || peer.isInspected()) {
            return Map.of();
        }
        String folder = peer.file("conflicts/" + offer.from().name() + "-"
                + offer.from().eventMarks().serial());
        HostFiles.makeDirectories(folder, 0700, 0700);
        try (Disk disk = new Disk(folder, Fidelity.BASIC.withHoles())) {
            Stream<Entry> files = entries.values().stream().filter(entry -> entry.kind() == Kind.FILE);
            resolver.prepare(files.toList(), path -> false);
            ContentSource source = resolver.feeding(path -> requireNonNull(entries.get(path)));
            Installer.applyStandalone(disk, Monitor.SILENT, () -> steps(entries, disk), source);
            entries.keySet().removeIf(path -> disk.stat(path) == null);
        }
        return entries.keySet().stream().collect(Collectors.toMap(path -> path, path -> path.under(folder)));
    }

    private static boolean isAtHand(Entry entry, ContentResolver resolver) {
        return entry.kind() == Kind.FILE ? resolver.canGet(entry) : entry.kind() == Kind.SYMLINK;
    }

    /** Files that are already in the folder stay, since the user may have begun to merge in them. */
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
