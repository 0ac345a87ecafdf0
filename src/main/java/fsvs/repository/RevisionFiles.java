package fsvs.repository;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.content.Streams;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Random access to the items in a local repository's revision files, packed or not, with either kind of addressing. */
final class RevisionFiles implements AutoCloseable {
    private static final int BLOCK = 16 * 1024;
    /** Few, since reading one again is cheaper than carrying it through a garbage collection. */
    private static final int CACHED_BLOCKS = 64;

    private static final int OPEN_FILES = 64;

    private final String db;
    private final long perShard;
    private final boolean logical;
    private final LinkedHashMap<Long, Source> sources = new LinkedHashMap<>(16, 0.75f, true);
    private final LinkedHashMap<Long, byte[]> blocks = new LinkedHashMap<>(16, 0.75f, true);
    private int opened;

    /** One open file, with the index of the one revision for which it was opened. */
    private static final class Source {
        final OpenFile file;
        final int serial;
        /** With physical addressing, where the revision starts in a pack. */
        long start;

        int perPage;
        /** With logical addressing, where each page of the index lies, how many items it has, and once read their offsets. */
        final List<long[]> pages = new ArrayList<>();

        final Map<Integer, long[]> offsets = new HashMap<>();

        Source(OpenFile file, int serial) {
            this.file = file;
            this.serial = serial;
        }
    }

    RevisionFiles(String db) {
        this.db = db;
        String format = OsText.decode(Objects.requireNonNullElse(HostFiles.read(db + "/format"), new byte[0]));
        int sharded = format.indexOf("layout sharded ");
        this.perShard = sharded < 0
                ? 0
                : Long.parseLong(format.substring(sharded + "layout sharded ".length())
                        .lines()
                        .findFirst()
                        .orElseThrow());
        this.logical = format.contains("addressing logical");
    }

    /** A cursor at the start of an item. It is valid until many other revisions have been read. */
    Cursor item(long revision, long address) {
        Source source = sources.get(revision);
        if (source == null) {
            if (sources.size() == OPEN_FILES) {
                sources.pollFirstEntry().getValue().file.close();
            }
            source = open(revision);
            sources.put(revision, source);
        }
        return new Cursor(source, logical ? offsetOf(source, address) : source.start + address);
    }

    private Source open(long revision) {
        String shard = db + "/revs" + (perShard == 0 ? "" : "/" + revision / perShard);
        OpenFile own = HostFiles.open(shard + "/" + revision);
        OpenFile file = own == null ? HostFiles.open(shard + ".pack/pack") : own;
        if (file == null) {
            throw new Failure("The file of revision " + revision + " is missing from \"" + db + "\".");
        }
        Source source = new Source(file, opened++);
        if (logical) {
            readIndex(source, revision);
        } else if (own == null) {
            String manifest =
                    OsText.decode(Objects.requireNonNullElse(HostFiles.read(shard + ".pack/manifest"), new byte[0]));
            source.start = Long.parseLong(manifest.lines().toList().get((int) (revision % perShard)));
        }
        return source;
    }

    private void readIndex(Source source, long revision) {
        long size = source.file.stat().size();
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
                    byte[] bytes = new byte[BLOCK];
                    int count = source.file.readAt(blockStart, bytes, 0, BLOCK);
                    return count == BLOCK ? bytes : Arrays.copyOf(bytes, count);
                });
                if (blocks.size() > CACHED_BLOCKS) {
                    blocks.pollFirstEntry();
                }
            }
            return Objects.checkIndex((int) (position - blockStart), block.length);
        }

        private int next() {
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

        private byte[] bytes(int length) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            copy(length, bytes);
            return bytes.toByteArray();
        }

        void copy(long length, OutputStream to) {
            for (long end = position + length; position < end; ) {
                int at = load();
                int count = (int) Math.min(end - position, block.length - at);
                Streams.write(to, block, at, count);
                position += count;
            }
        }
    }

    @Override
    public void close() {
        sources.values().forEach(source -> source.file.close());
        sources.clear();
    }
}
