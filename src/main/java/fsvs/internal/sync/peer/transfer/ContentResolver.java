package fsvs.internal.sync.peer.transfer;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.install.ContentSource;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.store.UnstorableFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Gets the files that a peer takes, and asks the giver only for what the peer does not have under any name. */
public final class ContentResolver implements AutoCloseable {
    private final Peer peer;
    private final ContentSupplier supply;
    private final LocalContentIndex localContent;
    private final UnstorableFiles spare;
    private final Set<Md5> spared = new HashSet<>();
    private final Map<TreePath, Blocks> outlines = new HashMap<>();

    public ContentResolver(Peer peer, Map<TreePath, PeerVersion> offered, ContentSupplier supply) {
        this.peer = peer;
        this.supply = supply;
        this.localContent = new LocalContentIndex(peer, offered);
        this.spare = UnstorableFiles.spare(peer);
    }

    public boolean canGet(Entry file) {
        Md5 md5 = RangeRequest.whole(file).md5();
        return supply.has(md5)
                || localContent.copyOf(file).isPresent()
                || supply.presumedBlocks(md5)
                        .filter(blocks -> blocks.stream()
                                .map(localContent.blocksFor(file.path()))
                                .allMatch(Optional::isPresent))
                        .isPresent();
    }

    /**
     * Gets ready for some files, before the tree changes.
     *
     * @param endangered whether the file at a path may be replaced before all others are written
     */
    public void prepare(List<Entry> files, Predicate<TreePath> endangered) {
        List<Entry> foreign = new ArrayList<>();
        for (Entry file : files) {
            localContent
                    .copyOf(file)
                    .ifPresentOrElse(
                            copy -> {
                                if (endangered.test(copy.path())) {
                                    putAside(copy);
                                }
                            },
                            () -> foreign.add(file));
        }
        outlines.putAll(supply.outlines(foreign));
    }

    private void putAside(Entry copy) {
        Md5 md5 = RangeRequest.whole(copy).md5();
        OpenFile file = spared.contains(md5) ? null : peer.open(copy);
        if (file != null) {
            spare.put(md5, file.input(file.stat().size()));
            spared.add(md5);
        }
    }

    /** The size of a file that has been prepared for, or that the peer has itself. */
    public long sizeOf(Entry file) {
        return localContent.copyOf(file).map(copy -> peer.sizeOf(copy.path())).orElseGet(() -> supply.sizeOf(file));
    }

    /** Passes the bytes of each file that is to be had. The receiver closes the stream. */
    public void read(List<Entry> files, BiConsumer<Entry, InputStream> receiver) {
        List<RangeRequest> wishes = new ArrayList<>();
        // The outlines of the old files are held until then, since the disk may have changed by the time the bytes
        // come.
        Map<TreePath, Function<Md5, Optional<LocalContentIndex.Place>>> inParts = new HashMap<>();
        for (Entry file : files) {
            Md5 md5 = RangeRequest.whole(file).md5();
            Blocks outline = outlines.get(file.path());
            OpenFile own = spared.contains(md5)
                    ? spare.open(md5)
                    : localContent.copyOf(file).map(peer::open).orElse(null);
            if (own != null) {
                receiver.accept(file, own.input(own.stat().size()));
            } else if (outline != null) {
                Function<Md5, Optional<LocalContentIndex.Place>> places = localContent.blocksFor(file.path());
                wishes.add(RangeRequest.of(
                        file,
                        outline.list().stream()
                                .filter(block -> places.apply(block.md5()).isEmpty())
                                .toList()));
                inParts.put(file.path(), places);
            } else if (supply.has(md5)) {
                wishes.add(RangeRequest.whole(file));
            }
        }
        supply.read(wishes, (wish, bytes) -> {
            TreePath path = wish.file().path();
            Function<Md5, Optional<LocalContentIndex.Place>> places = inParts.remove(path);
            try {
                receiver.accept(
                        wish.file(),
                        places == null
                                ? bytes
                                : new PatchedFile(peer, requireNonNull(outlines.get(path)), places, bytes));
            } catch (PatchedFile.Spoiled e) {
                peer.monitor().debug("peer", path + ": " + e.getMessage());
            }
        });
    }

    /** Feeds an installation. A file that is not to be had is left out. */
    public ContentSource feeding(Function<TreePath, Entry> files) {
        return (paths, receiver) -> read(
                paths.stream().map(files).toList(),
                (file, bytes) -> ContentSource.reading(same -> bytes).deliver(List.of(file.path()), receiver));
    }

    @Override
    public void close() {
        if (!peer.isInspected()) {
            spare.keepOnly(Stream::empty);
        }
    }
}
