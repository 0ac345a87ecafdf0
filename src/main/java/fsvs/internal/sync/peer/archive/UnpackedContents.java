package fsvs.internal.sync.peer.archive;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.internal.sync.interchange.FileRangeStream;
import fsvs.internal.sync.peer.transfer.ContentSupplier;
import fsvs.internal.sync.peer.transfer.RangeRequest;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** The checked contents of a package, each in a file that is named after its MD5. */
public record UnpackedContents(PackageIndex index, String folder) implements ContentSupplier {
    /** Reads the rest of the package, in place of whatever an interrupted run has left. */
    public void fill(PackageReader reader) {
        clear();
        HostFiles.makeDirectories(folder, 0700, 0700);
        reader.contents(index, (md5, copy) -> {
            try (OpenFile file = HostFiles.openOrCreate(fileOf(md5))) {
                copy.to(file.output());
            }
        });
    }

    public void clear() {
        HostFiles.removeTree(folder);
    }

    @Override
    public boolean has(Md5 md5) {
        return index.carried().containsKey(md5) && !index.patches().containsKey(md5);
    }

    @Override
    public Optional<Set<Md5>> presumedBlocks(Md5 md5) {
        return Optional.ofNullable(index.patches().get(md5)).map(PartialContent::presumed);
    }

    @Override
    public Map<TreePath, Blocks> blockLists(List<Entry> files) {
        Map<TreePath, Blocks> blockLists = new HashMap<>();
        for (Entry file : files) {
            PartialContent patch = index.patches().get(RangeRequest.whole(file).md5());
            if (patch != null) {
                blockLists.put(file.path(), patch.blockList());
            }
        }
        return blockLists;
    }

    @Override
    public long sizeOf(Entry file) {
        return index.carried().getOrDefault(RangeRequest.whole(file).md5(), 0L);
    }

    @Override
    public void read(List<RangeRequest> requests, BiConsumer<RangeRequest, InputStream> receiver) {
        for (RangeRequest request : requests) {
            PartialContent patch = index.patches().get(request.md5());
            try (OpenFile file = requireNonNull(HostFiles.open(fileOf(request.md5())))) {
                receiver.accept(
                        request, new FileRangeStream(file, patch == null ? request.spans() : packed(patch, request)));
            }
        }
    }

    /** Where the requested blocks lie in the package's member. */
    private static List<FileRangeStream.Span> packed(PartialContent patch, RangeRequest request) {
        NavigableMap<Long, Long> ends = new TreeMap<>();
        request.spans().forEach(span -> ends.put(span.start(), span.start() + span.length()));
        List<FileRangeStream.Span> spans = new ArrayList<>();
        long offset = 0;
        for (Blocks.Block block : patch.carried()) {
            Map.Entry<Long, Long> span = ends.floorEntry(block.start());
            if (span != null && block.start() < span.getValue()) {
                spans.add(new FileRangeStream.Span(offset, block.length()));
            }
            offset += block.length();
        }
        return spans;
    }

    private String fileOf(Md5 md5) {
        return HostPaths.join(folder, md5.toString());
    }
}
