package fsvs.spool;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** Reads the GNU dbm files in which FSVS in C keeps properties and copies, as 64-bit little-endian machines write them. */
final class Gdbm {
    private static final int MAGIC_64 = 0x13579acf;
    private static final int BUCKET_SLOTS = 112;
    private static final int SLOT = 24;

    private Gdbm() {}

    /** Whether the bytes have the magic number of any kind of gdbm file. */
    static boolean isGdbm(ByteBuffer file) {
        return file.limit() >= 4
                && (file.getInt(0) >>> 8 == MAGIC_64 >>> 8
                        || Integer.reverseBytes(file.getInt(0)) >>> 8 == MAGIC_64 >>> 8);
    }

    /** The keys and values, each without its final NUL. */
    static SortedMap<Bytes, Bytes> read(String path, ByteBuffer bytes) {
        ByteBuffer file = bytes.duplicate().order(ByteOrder.LITTLE_ENDIAN);
        try {
            if (file.getInt(0) != MAGIC_64) {
                throw new IllegalArgumentException("another word size or byte order");
            }
            int directory = Math.toIntExact(file.getLong(8));
            Set<Integer> buckets = new HashSet<>();
            for (int at = 0; at < file.getInt(16); at += Long.BYTES) {
                buckets.add(Math.toIntExact(file.getLong(directory + at)));
            }
            SortedMap<Bytes, Bytes> pairs = new TreeMap<>();
            for (int bucket : buckets) {
                for (int i = 0; i < file.getInt(28); i++) {
                    int slot = bucket + BUCKET_SLOTS + i * SLOT;
                    if (file.getInt(slot) != -1) {
                        int key = Math.toIntExact(file.getLong(slot + 8));
                        pairs.put(
                                string(file, key, file.getInt(slot + 16)),
                                string(file, key + file.getInt(slot + 16), file.getInt(slot + 20)));
                    }
                }
            }
            return pairs;
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException e) {
            throw new Failure(
                    "Cannot read \"" + path
                            + "\", which FSVS in C wrote.\nCommit its pending properties and copies with that program, then remove the file.",
                    e);
        }
    }

    private static Bytes string(ByteBuffer file, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, file.limit());
        byte[] bytes = new byte[length > 0 && file.get(offset + length - 1) == 0 ? length - 1 : length];
        file.get(offset, bytes);
        return Bytes.of(bytes);
    }
}
