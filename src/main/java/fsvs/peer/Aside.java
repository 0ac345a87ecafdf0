package fsvs.peer;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Keeps the conflicting versions of a package for merging, outside the synced tree and in a folder for each package. */
final class Aside {
    private Aside() {}

    /** Returns what the delivery left alone, now with the places of the versions that were put aside. */
    static List<Outcome.Left> keep(Peer peer, Offer offer, Delivery delivery) {
        String folder = peer.file("conflicts/" + offer.from().name() + "-"
                + offer.from().lineage().serial());
        Map<TreePath, Entry> entries = new TreeMap<>();
        List<Outcome.Left> left = new ArrayList<>();
        for (Outcome.Left one : delivery.left()) {
            Version theirs = offer.at(one.path()).version();
            Entry entry = theirs.entry();
            Md5 md5 = theirs.md5();
            boolean atHand = md5 == null
                    ? entry != null && entry.kind() == Kind.SYMLINK
                    : offer.supply().has(md5);
            if (delivery.isConflict(one.path()) && atHand && !peer.isInspected()) {
                entries.put(one.path(), requireNonNull(entry));
                left.add(new Outcome.Left(
                        one.path(), one.reason() + "; theirs is " + one.path().under(folder), true));
            } else {
                left.add(one);
            }
        }
        if (!entries.isEmpty()) {
            HostFiles.makeDirectories(folder, 0700, 0700);
            try (Disk disk = new Disk(folder, new Fidelity(false, false, false, true, false, true))) {
                Installer.applyStandalone(
                        disk,
                        Monitor.SILENT,
                        () -> steps(entries, disk),
                        Supply.feeding(path -> offer.supply().open(requireNonNull(entries.get(path)))));
            }
        }
        return left;
    }

    /** What is already there stays, since the user may have begun to merge in it. */
    private static Collection<Step> steps(Map<TreePath, Entry> entries, Disk disk) {
        Metadata folders = new Metadata(0700, Host.uid(), Host.gid(), Instant.now());
        Map<TreePath, Step> steps = new TreeMap<>();
        entries.forEach((path, entry) -> {
            for (TreePath at = path; disk.stat(at) == null && !steps.containsKey(at); at = at.parent()) {
                Entry wanted = at.equals(path) ? entry : new Entry(at, Content.DIRECTORY, folders);
                steps.put(at, new Step.Put(wanted, null, true));
            }
        });
        return steps.values();
    }
}
