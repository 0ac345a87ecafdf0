package fsvs.internal.sync.peer.transfer;

import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.tree.Cached;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Finds offered content among the taker's own files. It skips ignored files, or a giver could have them copied. */
public final class LocalContentIndex {
    /** How many blocks of deleted files are looked at: those of some 64 GiB. */
    public static final int MOST_LOOSE_BLOCKS = 1 << 19;

    private final Peer peer;
    private final Cached<Map<Md5, Entry>> files = new Cached<>(this::findFiles);
    private final Cached<Map<Md5, Place>> loose;

    /** Where a block can be read. */
    record Place(Entry file, long offset) {}

    LocalContentIndex(Peer peer, Map<TreePath, PeerVersion> offered) {
        this.peer = peer;
        this.loose = new Cached<>(() -> findLoose(offered));
    }

    private Optional<Entry> fileAt(TreePath path) {
        PeerVersion version = peer.catalog().get(path);
        return version.md5() == null || peer.knownPeers().self().ignores(path)
                ? Optional.empty()
                : Optional.of(version.live());
    }

    private Map<Md5, Entry> findFiles() {
        Map<Md5, Entry> found = new HashMap<>();
        peer.catalog().versions().forEach((path, version) -> {
            if (version.md5() != null && !peer.knownPeers().self().ignores(path)) {
                found.putIfAbsent(version.md5(), version.live());
            }
        });
        return found;
    }

    /** A file with the same content, by preference at the same path. */
    Optional<Entry> copyOf(Entry wanted) {
        return fileAt(wanted.path())
                .filter(file -> file.content().equals(wanted.content()))
                .or(() -> Optional.ofNullable(
                        files.get().get(RangeRequest.whole(wanted).md5())));
    }

    private Map<Md5, Place> findLoose(Map<TreePath, PeerVersion> offered) {
        Map<Md5, Place> places = new HashMap<>();
        offered.forEach((path, version) -> {
            if (!version.isLive() && places.size() < MOST_LOOSE_BLOCKS) {
                addBlocks(path, places);
            }
        });
        return places;
    }

    private void addBlocks(TreePath path, Map<Md5, Place> places) {
        fileAt(path)
                .ifPresent(file -> peer.blockLists()
                        .of(file)
                        .list()
                        .forEach(block -> places.putIfAbsent(block.md5(), new Place(file, block.start()))));
    }

    /**
     * Where to find blocks for the file at a path: in its old version, and in files that the giver has deleted. Both are
     * still there when it is written.
     */
    Function<Md5, Optional<Place>> blocksFor(TreePath path) {
        Map<Md5, Place> own = new HashMap<>();
        addBlocks(path, own);
        return block -> Optional.ofNullable(own.get(block))
                .or(() -> Optional.ofNullable(loose.get().get(block)));
    }
}
