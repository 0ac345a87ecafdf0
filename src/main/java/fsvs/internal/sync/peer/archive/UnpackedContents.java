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
public record UnpackedContents(PackageIndex orders, String folder) implements ContentSupplier {
    /** Reads the rest of the package, in place of whatever an interrupted run has left. */
    public void fill(PackageReader reader) {
        clear();
        HostFiles.makeDirectories(folder, 0700, 0700);
        reader.contents(orders, (md5, copy) -> {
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
        return orders.carried().containsKey(md5) && !orders.patches().containsKey(md5);
    }

    @Override
    public Optional<Set<Md5>> presumedBlocks(Md5 md5) {
        return Optional.ofNullable(orders.patches().get(md5)).map(PartialContent::presumed);
    }

    @Override
    public Map<TreePath, Blocks> outlines(List<Entry> files) {
        Map<TreePath, Blocks> outlines = new HashMap<>();
        for (Entry file : files) {
            PartialContent patch = orders.patches().get(RangeRequest.whole(file).md5());
            if (patch != null) {
                outlines.put(file.path(), patch.outline());
            }
        }
        return outlines;
    }

    @Override
    public long sizeOf(Entry file) {
        return orders.carried().getOrDefault(RangeRequest.whole(file).md5(), 0L);
    }

    @Override
    public void read(List<RangeRequest> wishes, BiConsumer<RangeRequest, InputStream> receiver) {
        for (RangeRequest wish : wishes) {
            PartialContent patch = orders.patches().get(wish.md5());
            try (OpenFile file = requireNonNull(HostFiles.open(fileOf(wish.md5())))) {
                receiver.accept(wish, new FileRangeStream(file, patch == null ? wish.spans() : packed(patch, wish)));
            }
        }
    }

    /** Where the wished blocks lie among those that came along. */
    private static List<FileRangeStream.Span> packed(PartialContent patch, RangeRequest wish) {
        NavigableMap<Long, Long> ends = new TreeMap<>();
        wish.spans().forEach(span -> ends.put(span.start(), span.start() + span.length()));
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
