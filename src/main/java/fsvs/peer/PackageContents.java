package fsvs.peer;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.content.Streams;
import fsvs.internal.sync.interchange.FileRangeStream;
import fsvs.internal.sync.peer.archive.PackageAddress;
import fsvs.internal.sync.peer.archive.PackageIndex;
import fsvs.internal.sync.peer.archive.PartialContent;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.transfer.LocalContentIndex;
import fsvs.internal.sync.peer.transfer.RangeRequest;
import fsvs.posix.OpenFile;
import fsvs.tree.Cached;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What a package must carry so that its receivers can take what they lack. */
final class PackageContents {
    private final Peer peer;
    private final SortedSet<TreePath> paths = new TreeSet<>();

    /** For each content that goes, the first file that has it. */
    private final Map<Md5, Entry> files = new LinkedHashMap<>();

    /** For each of those contents, the blocks that all receivers who need it are thought to have. */
    private final Map<Md5, Set<Md5>> presumed = new HashMap<>();

    PackageContents(Peer peer, PackageAddress address, Pack.Load load) {
        this.peer = peer;
        if (load != Pack.Load.NOTHING) {
            // A receiver that nobody has heard of has nothing.
            (address.names().isEmpty() ? List.of("") : address.names()).forEach(name -> loadFor(name, load));
        }
    }

    private void loadFor(String name, Pack.Load load) {
        KnownPeers knownPeers = peer.knownPeers();
        boolean trustSent = load == Pack.Load.NEWS && knownPeers.hasUnconfirmed(name);
        SeenEvents knowledge = trustSent ? knownPeers.presumed(name) : knownPeers.confirmed(name);
        PeerReport receiver = knownPeers.named(name);
        Set<TreePath> wanted = receiver == null || trustSent ? Set.of() : receiver.wanted();
        Holdings holdings = new Holdings(knowledge, receiver);
        Set<TreePath> needed = new TreeSet<>(Standing.lacking(peer, name, knowledge));
        needed.addAll(wanted);
        needed.removeIf(knownPeers.self()::ignores);
        paths.addAll(needed);
        for (TreePath path : needed) {
            PeerVersion version = peer.catalog().get(path);
            Md5 md5 = version.md5();
            // A file that was asked for or is sent again goes whole, since a smaller form has already failed.
            boolean whole = load == Pack.Load.UNCONFIRMED || wanted.contains(path);
            if (md5 == null
                    || (!whole && holdings.contents.contains(md5))
                    || (peer.catalog().isKeptAside(path)
                            && !peer.unstorableFiles().has(md5))) {
                continue;
            }
            files.putIfAbsent(md5, version.live());
            Set<Md5> theirs = whole ? Set.of() : holdings.blocksOf(version.live());
            presumed.computeIfAbsent(md5, key -> new HashSet<>(theirs)).retainAll(theirs);
        }
    }

    /**
     * The files that a receiver should have, judging by the events that it has seen. Blocks are looked for where {@link
     * LocalContentIndex} looks.
     */
    private final class Holdings {
        private final Map<TreePath, Md5> byPath = new HashMap<>();
        private final Set<Md5> contents;
        private final Cached<Set<Md5>> loose = new Cached<>(this::findLoose);

        Holdings(SeenEvents knowledge, @Nullable PeerReport receiver) {
            peer.catalog().versions().forEach((path, version) -> {
                if (receiver == null || !receiver.ignores(path)) {
                    version.history().contentAsOf(knowledge.of(path)).ifPresent(md5 -> byPath.put(path, md5));
                }
            });
            contents = new HashSet<>(byPath.values());
        }

        private Set<Md5> findLoose() {
            Set<Md5> blocks = new HashSet<>();
            peer.catalog().versions().forEach((path, version) -> {
                if (!version.isLive() && blocks.size() < LocalContentIndex.MOST_LOOSE_BLOCKS) {
                    blocks.addAll(blocksAt(path));
                }
            });
            return blocks;
        }

        private Set<Md5> blocksAt(TreePath path) {
            Md5 md5 = byPath.get(path);
            Blocks blocks = md5 == null ? Blocks.NONE : peer.blockLists().stored(md5);
            return blocks.list().stream().map(Blocks.Block::md5).collect(Collectors.toSet());
        }

        /** Those blocks of a file that the receiver has. */
        Set<Md5> blocksOf(Entry file) {
            Blocks blockList = peer.blockLists().of(file);
            Set<Md5> old = blockList.isEmpty() ? Set.of() : blocksAt(file.path());
            return blockList.list().stream()
                    .map(Blocks.Block::md5)
                    .filter(block -> old.contains(block) || loose.get().contains(block))
                    .collect(Collectors.toSet());
        }
    }

    /** The paths of which some receiver lacks the version. */
    SortedSet<TreePath> paths() {
        return paths;
    }

    PackageIndex index(PackageAddress address, PackageIndex.Purpose purpose) {
        Map<Md5, Long> sizes = new LinkedHashMap<>();
        Map<Md5, PartialContent> patches = new HashMap<>();
        files.forEach((md5, file) -> {
            sizes.put(md5, peer.sizeOf(file.path()));
            Set<Md5> blocks = presumed.getOrDefault(md5, Set.of());
            if (!blocks.isEmpty()) {
                patches.put(md5, new PartialContent(peer.blockLists().of(file), blocks));
            }
        });
        List<PeerReport> reports = peer.knownPeers().reports();
        NavigableMap<TreePath, PeerVersion> versions = peer.catalog().versions();
        return new PackageIndex(PeerFormat.SECOND, reports, address, purpose, versions, sizes, patches);
    }

    /** Writes a content, or those of its blocks that the index names. */
    void write(PackageIndex index, Md5 md5, OutputStream to) {
        Entry entry = requireNonNull(files.get(md5));
        PartialContent patch = index.patches().get(md5);
        RangeRequest request = patch == null
                ? RangeRequest.whole(entry).within(index.packedBytes(md5))
                : RangeRequest.of(entry, patch.carried());
        try (OpenFile file = peer.open(entry)) {
            if (file == null) {
                throw new Failure("\"" + entry.path().dotted()
                        + "\" could not be read, or changed while it was packed; run the command again.");
            }
            Streams.copy(new FileRangeStream(file, request.spans()), to, request.length(), peer.monitor());
        }
    }
}
