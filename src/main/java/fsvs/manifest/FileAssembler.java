package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.internal.sync.manifest.source.DirectoryRangeSource;
import fsvs.internal.sync.manifest.source.RangeSource;
import fsvs.posix.OpenFile;
import fsvs.posix.SystemFailure;
import fsvs.tree.Content;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Delivers files to the installer, made of the blocks that the tree already has and ranges from the source. */
final class FileAssembler implements ContentSource {
    private final RangeSource rangeSource;
    private final Disk disk;
    private final Map<TreePath, TreeMismatch> findings;
    private final Monitor monitor;
    private final byte[] buffer = new byte[128 * 1024];
    private long fetched;
    private long reused;
    private final Map<TreePath, String> failures = new TreeMap<>();

    FileAssembler(RangeSource rangeSource, Disk disk, Map<TreePath, TreeMismatch> findings, Monitor monitor) {
        this.rangeSource = rangeSource;
        this.disk = disk;
        this.findings = findings;
        this.monitor = monitor;
    }

    long fetched() {
        return fetched;
    }

    long reused() {
        return reused;
    }

    /** For each file that could not be fetched, the reason. */
    Map<TreePath, String> failures() {
        return failures;
    }

    /** Whether the source has exactly the bytes of a file in the tree. */
    boolean agreesWith(Found found) {
        Hasher hasher = Hasher.plain();
        long size = found.stat().size();
        try (RangeSource.Ranges ranges = rangeSource.open(found.path(), size)) {
            ranges.copy(0, size, hasher);
            fetched += ranges.received();
        } catch (RangeSource.Unavailable reportedWhenFetched) {
            return false;
        }
        return found.content(monitor).equals(new Content.File(hasher.finish().md5()));
    }

    @Override
    public void deliver(List<TreePath> paths, Receiver receiver) {
        for (TreePath path : paths) {
            try {
                deliver(path, receiver);
            } catch (RangeSource.Unavailable e) {
                failures.put(path, e.getMessage());
            }
        }
    }

    private void deliver(TreePath path, Receiver receiver) {
        TreeMismatch.Unmet finding = (TreeMismatch.Unmet) requireNonNull(findings.get(path));
        long size = finding.listed().size();
        TreeMismatch.Pieces pieces = finding.pieces();
        Hasher hasher = Hasher.plain();
        OutputStream file;
        try (RangeSource.Ranges ranges = rangeSource.open(path, size)) {
            file = receiver.open(path);
            OutputStream to = ByteSink.both(hasher, ByteSink.of(file, () -> {}));
            if (pieces == null) {
                ranges.copy(0, size, to);
            } else {
                assemble(pieces.checksums(), search(path, pieces), ranges, to);
            }
            fetched += ranges.received();
        }
        // The MD5 is checked here, because the installer would end the whole run for a wrong one.
        if (finding.listed().content() instanceof Content.File(Md5 md5)
                && !md5.equals(hasher.finish().md5())) {
            throw new RangeSource.Unavailable(
                    "The data for \"" + path.dotted() + "\" does not have the expected MD5, so it was not installed.");
        }
        Streams.close(file);
    }

    private BlockSearch search(TreePath path, TreeMismatch.Pieces pieces) {
        BlockSearch search = new BlockSearch(pieces.checksums(), monitor);
        for (TreePath donor : Stream.concat(Stream.of(path), pieces.aggregates().stream())
                .distinct()
                .toList()) {
            try (OpenFile file = donor.isRoot() ? null : disk.openFile(donor)) {
                if (file != null) {
                    search.search(donor, file.input(file.stat().size()));
                }
            } catch (IOException | SystemFailure e) {
                monitor.debug("fetch", "no blocks from " + donor + ": " + e.getMessage());
            }
        }
        return search;
    }

    private void assemble(Checksums sums, BlockSearch search, RangeSource.Ranges ranges, OutputStream to) {
        long blockSize = sums.blockSize();
        for (int first = 0, next = 1; first < sums.count(); first = next++) {
            BlockSearch.Place place = search.placeOf(first);
            while (next < sums.count() && continues(place, (next - first) * blockSize, search.placeOf(next))) {
                next++;
            }
            long length = Math.min(next * blockSize, sums.fileSize()) - first * blockSize;
            if (place == null) {
                ranges.copy(first * blockSize, length, to);
            } else {
                reuse(place, length, to);
            }
        }
    }

    /** Whether a block continues a run: both are to be fetched, or it follows the run in the same local file. */
    private static boolean continues(
            BlockSearch.@Nullable Place start, long distance, BlockSearch.@Nullable Place block) {
        return start == null
                ? block == null
                : new BlockSearch.Place(start.file(), start.offset() + distance).equals(block);
    }

    private void reuse(BlockSearch.Place place, long length, OutputStream to) {
        try (OpenFile file = disk.openFile(place.file())) {
            if (file == null) {
                throw new RangeSource.Unavailable(
                        "\"" + place.file().dotted() + "\" changed while it was read; run the command again.");
            }
            DirectoryRangeSource.copy(file, place.offset(), length, buffer, to);
            reused += length;
        }
    }
}
