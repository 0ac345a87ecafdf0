package fsvs.internal.svn.fsfs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Random access to the items in a local repository's revision files, packed or not, with either kind of addressing. */
public final class RevisionFiles implements AutoCloseable {
    /** With logical addressing, the number of the item that is a revision's root. */
    public static final int ROOT_NUMBER = 2;

    /** With logical addressing, the number of a revision's list of changes. */
    public static final int CHANGES_NUMBER = 1;

    private static final int BLOCK = 16 * 1024;
    /** Few, since reading one again is cheaper than carrying it through a garbage collection. */
    private static final int CACHED_BLOCKS = 64;

    private static final int OPEN_FILES = 64;
    private static final int LAST_LINE_LIMIT = 64;

    private final RepositoryFolder folder;
    private final LinkedHashMap<Long, Source> sources = new LinkedHashMap<>(16, 0.75f, true);
    private final LinkedHashMap<Long, byte[]> blocks = new LinkedHashMap<>(16, 0.75f, true);
    private int opened;

    /** One open file, with the index of the one revision for which it was opened. */
    private static final class Source {
        final OpenFile file;
        final int serial;
        final long size;
        /** With physical addressing, where the revision starts and ends in its file or pack. */
        long start;

        long end;

        int perPage;
        /** With logical addressing, where each page of the index lies, how many items it has, and once read their offsets. */
        final List<long[]> pages = new ArrayList<>();

        final Map<Integer, long[]> offsets = new HashMap<>();

        Source(OpenFile file, int serial) {
            this.file = file;
            this.serial = serial;
            this.size = file.stat().size();
        }
    }

    RevisionFiles(RepositoryFolder folder) {
        this.folder = folder;
    }

    /** A cursor at the start of an item. It is valid until many other revisions have been read. */
    Cursor item(long revision, long address) {
        Source source = source(revision);
        return new Cursor(source, folder.logical() ? offsetOf(source, address) : source.start + address);
    }

    /** The address of a revision's root node. Without an index, it is the first number of the last line. */
    long rootAddress(long revision) {
        return folder.logical() ? ROOT_NUMBER : Long.parseLong(trailer(revision)[0]);
    }

    /** The address of a revision's list of changes. Without an index, it is the second number of the last line. */
    long changesAddress(long revision) {
        return folder.logical() ? CHANGES_NUMBER : Long.parseLong(trailer(revision)[1]);
    }

    private String[] trailer(long revision) {
        Source source = source(revision);
        int length = (int) Math.min(LAST_LINE_LIMIT, source.end - source.start);
        String tail = new String(new Cursor(source, source.end - length).bytes(length), US_ASCII);
        return tail.substring(tail.lastIndexOf('\n', length - 2) + 1).strip().split(" ", -1);
    }

    private Source source(long revision) {
        Source source = sources.get(revision);
        if (source == null) {
            if (sources.size() == OPEN_FILES) {
                sources.pollFirstEntry().getValue().file.close();
            }
            source = open(revision);
            sources.put(revision, source);
        }
        return source;
    }

    private Source open(long revision) {
        OpenFile own = HostFiles.open(folder.revisionFile(revision));
        OpenFile file = own == null ? HostFiles.open(folder.packOf(revision) + "/pack") : own;
        if (file == null) {
            throw new Failure("The file of revision " + revision + " is missing from \"" + folder.root() + "\".");
        }
        Source source = new Source(file, opened++);
        source.end = source.size;
        if (folder.logical()) {
            readIndex(source, revision);
        } else if (own == null) {
            List<String> starts = RepositoryFolder.text(folder.packOf(revision) + "/manifest")
                    .lines()
                    .toList();
            int index = (int) (revision % folder.perShard());
            source.start = Long.parseLong(starts.get(index));
            source.end = index + 1 < starts.size() ? Long.parseLong(starts.get(index + 1)) : source.end;
        }
        return source;
    }

    private void readIndex(Source source, long revision) {
        long size = source.end;
        int footerLength = new Cursor(source, size - 1).next();
        String footer = new String(new Cursor(source, size - 1 - footerLength).bytes(footerLength), US_ASCII);
        Cursor in = new Cursor(source, Long.parseLong(footer.substring(0, footer.indexOf(' '))));
        in.line();
        long wanted = revision - in.number();
        source.perPage = Math.toIntExact(in.number());
        long revisions = in.number();
        long allPages = in.number();
        long first = 0;
        long count = 0;
        for (long i = 0; i < revisions; i++) {
            long pages = in.number();
            first += i < wanted ? pages : 0;
            count = i == wanted ? pages : count;
        }
        long offset = 0;
        for (long page = 0; page < allPages; page++) {
            long bytes = in.number();
            long items = in.number();
            if (page >= first && page < first + count) {
                source.pages.add(new long[] {offset, items});
            }
            offset += bytes;
        }
        source.pages.forEach(page -> page[0] += in.position);
    }

    private long offsetOf(Source source, long number) {
        return source.offsets
                .computeIfAbsent(Math.toIntExact(number / source.perPage), index -> {
                    long[] page = source.pages.get(index);
                    Cursor in = new Cursor(source, page[0]);
                    long[] offsets = new long[Math.toIntExact(page[1])];
                    long value = 0;
                    for (int i = 0; i < offsets.length; i++) {
                        long step = in.number();
                        value += step >>> 1 ^ -(step & 1);
                        offsets[i] = value - 1;
                    }
                    return offsets;
                })[(int) (number % source.perPage)];
    }

    /** Reads forward from a position. */
    final class Cursor {
        private final Source source;
        private long position;
        private long blockStart = -BLOCK;
        private byte[] block = new byte[0];

        private Cursor(Source source, long position) {
            this.source = source;
            this.position = position;
        }

        /** The index of the position in {@link #block}, which then holds it. */
        private int load() {
            if (position - blockStart >= block.length) {
                blockStart = position - position % BLOCK;
                block = blocks.computeIfAbsent((long) source.serial << 40 | blockStart / BLOCK, key -> {
                    byte[] bytes = new byte[Math.clamp(source.size - blockStart, 0, BLOCK)];
                    int count = source.file.readAt(blockStart, bytes, 0, bytes.length);
                    return count == bytes.length ? bytes : Arrays.copyOf(bytes, count);
                });
                if (blocks.size() > CACHED_BLOCKS) {
                    blocks.pollFirstEntry();
                }
            }
            return Objects.checkIndex((int) (position - blockStart), block.length);
        }

        long position() {
            return position;
        }

        Cursor skip(long count) {
            position += count;
            return this;
        }

        int next() {
            int at = load();
            position++;
            return block[at] & 0xff;
        }

        private long number() {
            long value = 0;
            for (int shift = 0, b = 0x80; b >= 0x80; shift += 7) {
                b = next();
                value |= (b & 0x7fL) << shift;
            }
            return value;
        }

        /** The next line, one character for each byte. */
        String line() {
            String start = "";
            while (true) {
                int from = load();
                byte[] bytes = block;
                int end = from;
                while (end < bytes.length && bytes[end] != '\n') {
                    end++;
                }
                String line = new String(bytes, from, end - from, ISO_8859_1);
                line = start.isEmpty() ? line : start + line;
                position += end - from;
                if (end < bytes.length) {
                    position++;
                    return line;
                }
                start = line;
            }
        }

        byte[] bytes(int length) {
            if (length < 0 || length > source.end - position) {
                throw new IllegalArgumentException("past the end of the file");
            }
            byte[] bytes = new byte[length];
            for (int done = 0; done < length; ) {
                int at = load();
                int count = Math.min(length - done, block.length - at);
                System.arraycopy(block, at, bytes, done, count);
                done += count;
                position += count;
            }
            return bytes;
        }
    }

    @Override
    public void close() {
        sources.values().forEach(source -> source.file.close());
        sources.clear();
    }
}
