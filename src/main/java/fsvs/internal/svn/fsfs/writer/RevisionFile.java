package fsvs.internal.svn.fsfs.writer;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.content.ByteSink;
import fsvs.internal.svn.fsfs.RevisionFiles;
import fsvs.posix.OpenFile;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Md5;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;

/**
 * A revision file of Subversion's FSFS format while it is written: a run of items, then the trailer or, with logical
 * addressing, the two indexes that locate them.
 */
final class RevisionFile extends ByteSink {
    static final int FILE_TEXT = 1;
    static final int DIRECTORY_ENTRIES = 2;
    static final int FILE_PROPERTIES = 3;
    static final int DIRECTORY_PROPERTIES = 4;
    static final int NODE = 5;
    static final int CHANGES = 6;

    private static final int CHANGES_NUMBER = RevisionFiles.CHANGES_NUMBER;
    private static final int ROOT_NUMBER = RevisionFiles.ROOT_NUMBER;
    private static final int FNV_START = 0x811c9dc5;
    private static final int FNV_PRIME = 0x01000193;

    private final OpenFile file;
    private final boolean logical;
    private final byte[] buffer = new byte[128 * 1024];
    /** The items so far, each of which starts where the one before ends. */
    private final Encoder items = new Encoder();
    /** The format's checksum of an item: four FNV-1a hashes that take its bytes in turn. */
    private final int[] lanes = {FNV_START, FNV_START, FNV_START, FNV_START};

    private int lastFour;
    private int buffered;
    private long position;
    private long itemStart;
    private int itemCount;
    private long nextNumber = ROOT_NUMBER + 1;

    private record Item(long number, int type, long offset, long size, int checksum) {}

    RevisionFile(OpenFile file, boolean logical) {
        this.file = file;
        this.logical = logical;
    }

    long position() {
        return position;
    }

    /** How other items refer to the one that is being written. */
    long address(boolean rootNode) {
        return !logical ? itemStart : rootNode ? ROOT_NUMBER : nextNumber;
    }

    void text(String text) {
        write(text.getBytes(UTF_8));
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        if (logical) {
            checksum(bytes, offset, length);
        }
        if (buffered + length > buffer.length) {
            flush();
        }
        if (length > buffer.length) {
            file.writeAt(position, bytes, offset, length);
        } else {
            System.arraycopy(bytes, offset, buffer, buffered, length);
            buffered += length;
        }
        position += length;
    }

    private void checksum(byte[] bytes, int offset, int length) {
        long seen = position - itemStart;
        int word = lastFour;
        for (int i = 0; i < length; i++) {
            word = word << 8 | (bytes[offset + i] & 0xff);
            if (((seen + i) & 3) == 3) {
                lanes[0] = (lanes[0] ^ (word >>> 24)) * FNV_PRIME;
                lanes[1] = (lanes[1] ^ (word >>> 16 & 0xff)) * FNV_PRIME;
                lanes[2] = (lanes[2] ^ (word >>> 8 & 0xff)) * FNV_PRIME;
                lanes[3] = (lanes[3] ^ (word & 0xff)) * FNV_PRIME;
            }
        }
        lastFour = word;
    }

    @Override
    public void flush() {
        file.writeAt(position - buffered, buffer, 0, buffered);
        buffered = 0;
    }

    /** Ends the item that is being written. */
    void endItem(int type, boolean rootNode) {
        if (logical) {
            int rest = (int) ((position - itemStart) & 3);
            ByteBuffer last = ByteBuffer.allocate(20)
                    .putInt(lanes[0])
                    .putInt(lanes[1])
                    .putInt(lanes[2])
                    .putInt(lanes[3])
                    .putInt(lastFour << (8 * (4 - rest)));
            int checksum = FNV_START;
            for (int i = 0; i < 16 + rest; i++) {
                checksum = (checksum ^ (last.get(i) & 0xff)) * FNV_PRIME;
            }
            long number = type == CHANGES ? CHANGES_NUMBER : rootNode ? ROOT_NUMBER : nextNumber++;
            note(number, type, position - itemStart, checksum);
            Arrays.fill(lanes, FNV_START);
        }
        itemStart = position;
    }

    private void note(long number, int type, long size, int checksum) {
        items.number(number).number(type).number(size).number(checksum);
        itemCount++;
    }

    private Iterator<Item> items() {
        Decoder in = new Decoder(ByteBuffer.wrap(items.toArray()), 0);
        return new Iterator<>() {
            private int left = itemCount;
            private long offset;

            @Override
            public boolean hasNext() {
                return left > 0;
            }

            @Override
            public Item next() {
                Item item = new Item(in.number(), in.integer(), offset, in.number(), in.integer());
                offset += item.size();
                left--;
                return item;
            }
        };
    }

    /** Ends the list of changes, which is the last item, and the file. */
    void finish(long revision, long rootAddress, long numbersPerPage, long bytesPerPage) {
        long changes = itemStart;
        text("\n");
        endItem(CHANGES, false);
        if (logical) {
            byte[] byNumber = numberIndex(revision, (int) numbersPerPage);
            byte[] byOffset = offsetIndex(revision, bytesPerPage);
            String footer =
                    position + " " + Md5.of(byNumber) + " " + (position + byNumber.length) + " " + Md5.of(byOffset);
            write(byNumber);
            write(byOffset);
            text(footer);
            write(footer.length());
        } else {
            text(rootAddress + " " + changes + "\n");
        }
        flush();
    }

    private byte[] numberIndex(long revision, int perPage) {
        long[] offsets = new long[Math.toIntExact(nextNumber)];
        items().forEachRemaining(item -> offsets[(int) item.number()] = item.offset() + 1);
        int pageCount = Math.ceilDiv(offsets.length, perPage);
        Numbers index = new Numbers("L2P-INDEX\n")
                .add(revision)
                .add(perPage)
                .add(1)
                .add(pageCount)
                .add(pageCount);
        Numbers pages = new Numbers("");
        for (int first = 0; first < offsets.length; first += perPage) {
            int before = pages.size();
            int end = Math.min(offsets.length, first + perPage);
            for (int i = first; i < end; i++) {
                pages.addSigned(offsets[i] - (i == first ? 0 : offsets[i - 1]));
            }
            index.add(pages.size() - before).add(end - first);
        }
        return index.followedBy(pages);
    }

    /** Each item is listed in the page in which it ends, and an unused one fills the last page. */
    private byte[] offsetIndex(long revision, long perPage) {
        note(0, 0, Math.ceilDiv(position, perPage) * perPage - position, 0);
        List<Integer> pageEnds = new ArrayList<>(List.of(0));
        Numbers pages = new Numbers("");
        long previous = 0;
        for (Iterator<Item> all = items(); all.hasNext(); ) {
            Item item = all.next();
            while (item.offset() + item.size() > pageEnds.size() * perPage) {
                pageEnds.add(pages.size());
            }
            if (pageEnds.getLast() == pages.size()) {
                pages.add(item.offset());
                previous = 0;
            }
            long compound = item.number() * 8 + item.type();
            pages.add(item.size())
                    .addSigned(compound - previous)
                    .addSigned(0)
                    .add(Integer.toUnsignedLong(item.checksum()));
            previous = compound;
        }
        pageEnds.add(pages.size());
        Numbers index = new Numbers("P2L-INDEX\n")
                .add(revision)
                .add(position)
                .add(perPage)
                .add(pageEnds.size() - 1);
        for (int page = 1; page < pageEnds.size(); page++) {
            index.add(pageEnds.get(page) - pageEnds.get(page - 1));
        }
        return index.followedBy(pages);
    }

    /** Numbers of seven bits a byte, lowest first. */
    private static final class Numbers {
        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

        Numbers(String heading) {
            bytes.writeBytes(heading.getBytes(US_ASCII));
        }

        Numbers add(long value) {
            long rest = value;
            for (; rest >= 0x80; rest >>>= 7) {
                bytes.write((int) rest | 0x80);
            }
            bytes.write((int) rest);
            return this;
        }

        Numbers addSigned(long value) {
            return add(value << 1 ^ value >> 63);
        }

        int size() {
            return bytes.size();
        }

        byte[] followedBy(Numbers more) {
            bytes.writeBytes(more.bytes.toByteArray());
            return bytes.toByteArray();
        }
    }
}
