package fsvs.internal.sync.peer.store;

import fsvs.content.Blocks;
import fsvs.disk.Disk;
import fsvs.install.ContentSource;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.sync.peer.history.CausalOrder;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.internal.sync.peer.history.VectorClock;
import fsvs.posix.HostFiles;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/**
 * The versions that are on their way into a peer's tree. They are saved as pending before the tree changes, and each
 * counts only once the installer says that it arrived, whether it says so at the end or after a crash.
 */
public final class PendingVersions {
    /** The outcome for a version that leaves nothing at its path: a tombstone, or one that is kept aside. */
    public static final Installed NOT_ON_DISK =
            new Installed(/* wanted= */ null, /* actual= */ null, Stamp.NONE, Blocks.NONE);

    private final Peer peer;
    private final SortedMap<TreePath, CausalOrder.Side> pending;
    private final String journal;

    PendingVersions(Peer peer) {
        this.peer = peer;
        this.pending = peer.state().pending;
        this.journal = peer.file("install");
    }

    /** Announces a version, with the events that its source had seen. */
    public void expect(TreePath path, CausalOrder.Side coming) {
        pending.put(path, coming);
    }

    public boolean anyPending() {
        return !pending.isEmpty();
    }

    /** For a dry run: records all that is expected as if it had arrived. */
    public void pretend() {

        Map<TreePath, Installed> done = new HashMap<>();
        pending.keySet().forEach(path -> done.put(path, NOT_ON_DISK));
        settle(done);
    }

    /**
     * Changes the tree, and records what arrived. The rest is no longer expected.
     *
     * @param present the expected versions that need no step
     */
    public Installer.Outcome install(
            Disk disk, List<Step> steps, ContentSource source, Map<TreePath, Installed> present) {
        peer.save();
        Installer installer = installer(disk);
        Installer.Outcome outcome = installer.apply(steps, source);
        Map<TreePath, Installed> done = new HashMap<>(present);
        done.putAll(outcome.done());
        finish(installer, done);
        return outcome;
    }

    /** Records what an interrupted installation achieved, if there was one. */
    void recover() {
        if (pending.isEmpty() && !HostFiles.exists(journal)) {
            return;
        }
        try (Disk disk = peer.disk()) {
            Installer installer = installer(disk);
            Map<TreePath, Installed> done = installer.recover();
            pending.forEach((path, coming) -> {
                // A change of type was cut off between removing and creating. That is no deletion by the user.
                if (changesType(peer.catalog().get(path), coming.version()) && disk.stat(path) == null) {
                    forgetSubtree(path);
                }
            });
            finish(installer, done);
        }
    }

    private static boolean changesType(PeerVersion old, PeerVersion coming) {
        return old.isLive() && coming.isLive() && old.isDirectory() != coming.isDirectory();
    }

    private void forgetSubtree(TreePath top) {
        for (TreePath path :
                List.copyOf(top.subtreeOf(peer.catalog().versions()).keySet())) {
            if (peer.catalog().get(path).isLive()) {
                peer.recordAbsence(path, PeerVersion.NONE);
            }
        }
    }

    private Installer installer(Disk disk) {
        return new Installer(disk, journal, peer.monitor(), /* withBlocks= */ true);
    }

    private void finish(Installer installer, Map<TreePath, Installed> done) {
        settle(done);
        peer.save();
        installer.forget();
    }

    private void settle(Map<TreePath, Installed> done) {
        SeenEvents known = peer.knownPeers().self().knowledge();
        Map<TreePath, VectorClock> learnt = new HashMap<>();
        pending.forEach((path, coming) -> {
            Installed installed = done.get(path);
            if (installed != null) {
                record(path, coming.version(), installed);
                learnt.put(path, known.of(path).join(coming.seen()));
            }
        });
        peer.knownPeers().know(known.except(learnt));
        pending.clear();
    }

    private void record(TreePath path, PeerVersion version, Installed installed) {
        Entry actual = installed.actual();
        Md5 md5 = version.md5();
        if (!version.isLive()) {
            peer.recordAbsence(path, version);
        } else if (actual == null) {
            peer.recordKeptAside(path, version);
        } else {
            peer.record(path, version, actual.metadata(), installed.stamp());
        }
        if (md5 != null) {
            peer.blockLists().put(md5, installed.blocks());
        }
    }
}
