package fsvs.internal.sync.peer.transfer;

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
    private final ContentSupplier supplier;
    private final LocalContentIndex localContent;
    private final UnstorableFiles spare;
    private final Set<Md5> spared = new HashSet<>();
    private final Map<TreePath, Blocks> blockLists = new HashMap<>();

    public ContentResolver(Peer peer, Map<TreePath, PeerVersion> offered, ContentSupplier supplier) {
        this.peer = peer;
        this.supplier = supplier;
        this.localContent = new LocalContentIndex(peer, offered);
        this.spare = UnstorableFiles.spare(peer);
    }

    public boolean canGet(Entry file) {
        Md5 md5 = RangeRequest.whole(file).md5();
        if (supplier.has(md5) || localContent.copyOf(file).isPresent()) {
            return true;
        }
        Set<Md5> blocks = supplier.presumedBlocks(md5).orElse(null);
        return blocks != null
                && blocks.stream().map(localContent.blocksFor(file.path())).allMatch(Optional::isPresent);
    }

    /**
     * Before the tree changes, copies the local files that are needed and fetches block lists for the others.
     *
     * @param replaced whether the file at a path may be replaced before all others are written
     */
    public void prepare(List<Entry> files, Predicate<TreePath> replaced) {
        List<Entry> foreign = new ArrayList<>();
        for (Entry file : files) {
            Entry copy = localContent.copyOf(file).orElse(null);
            if (copy == null) {
                foreign.add(file);
            } else if (replaced.test(copy.path())) {
                copyToSpare(copy);
            }
        }
        blockLists.putAll(supplier.blockLists(foreign));
    }

    private void copyToSpare(Entry copy) {
        Md5 md5 = RangeRequest.whole(copy).md5();
        OpenFile file = spared.contains(md5) ? null : peer.open(copy);
        if (file != null) {
            spare.put(md5, file.input(file.stat().size()));
            spared.add(md5);
        }
    }

    /** The size of a file that has been prepared for, or that the peer has itself. */
    public long sizeOf(Entry file) {
        return localContent.copyOf(file).map(copy -> peer.sizeOf(copy.path())).orElseGet(() -> supplier.sizeOf(file));
    }

    /** Passes the bytes of each file that is available. The receiver closes the stream. */
    public void read(List<Entry> files, BiConsumer<Entry, InputStream> receiver) {
        List<RangeRequest> requests = new ArrayList<>();
        // The old files' block lists are read now, since the disk may have changed when the bytes arrive.
        Map<TreePath, Function<Md5, Optional<LocalContentIndex.Place>>> inParts = new HashMap<>();
        for (Entry file : files) {
            Md5 md5 = RangeRequest.whole(file).md5();
            Blocks blockList = blockLists.get(file.path());
            OpenFile own = spared.contains(md5)
                    ? spare.open(md5)
                    : localContent.copyOf(file).map(peer::open).orElse(null);
            if (own != null) {
                receiver.accept(file, own.input(own.stat().size()));
            } else if (blockList != null) {
                Function<Md5, Optional<LocalContentIndex.Place>> places = localContent.blocksFor(file.path());
                List<Blocks.Block> lacking = new ArrayList<>(blockList.list());
                lacking.removeIf(block -> places.apply(block.md5()).isPresent());
                requests.add(RangeRequest.of(file, lacking));
                inParts.put(file.path(), places);
            } else if (supplier.has(md5)) {
                requests.add(RangeRequest.whole(file));
            }
        }
        supplier.read(requests, (request, bytes) -> {
            TreePath path = request.file().path();
            Function<Md5, Optional<LocalContentIndex.Place>> places = inParts.remove(path);
            try {
                Blocks blockList = blockLists.getOrDefault(path, Blocks.NONE);
                receiver.accept(
                        request.file(), places == null ? bytes : new PatchedFile(peer, blockList, places, bytes));
            } catch (PatchedFile.SourceChanged e) {
                peer.monitor().debug("peer", path + ": " + e.getMessage());
            }
        });
    }

    /** The source of content for an installer. A file that is not available is left out. */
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
