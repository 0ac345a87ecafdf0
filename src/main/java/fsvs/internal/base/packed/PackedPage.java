package fsvs.internal.base.packed;

import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A run of neighbouring entries in one array. Keys are compared as unsigned bytes, and none is below the page's stem.
 *
 * <p>A record is: how many bytes its key shares with the stem (one byte), the length of its value (two bytes), the rest of
 * the key, and the value. No record depends on another, so each can be found by bisection and replaced in place.
 */
final class PackedPage {
    static final int CAPACITY = 64;
    static final int LONGEST_VALUE = 0xffff;
    private static final int HEAD = 3;
    private static final int MOST_SHARED = 0xff;

    final byte[] stem;

    @Nullable
    PackedPage previous;

    @Nullable
    PackedPage next;

    private byte[] bytes = new byte[0];

    /** Where each record starts, and where the last one ends. */
    private int[] starts = new int[2];

    /** The values that are kept as objects; null while there is none. */
    private @Nullable List<@Nullable Object> loose;

    private int size;

    PackedPage(byte[] stem) {
        this.stem = stem;
    }

    int size() {
        return size;
    }

    private int shared(byte[] key) {
        int mismatch = Arrays.mismatch(key, stem);
        return Math.min(mismatch < 0 ? key.length : mismatch, MOST_SHARED);
    }

    /** As {@link Arrays#binarySearch}. Of two keys, the one that leaves the stem earlier is the greater. */
    int search(byte[] key) {
        int shared = shared(key);
        int low = 0;
        int high = size;
        // Most maps are filled in order, so the last record is tried first.
        for (int middle = high - 1; low < high; middle = (low + high) >>> 1) {
            int order = shared - (bytes[starts[middle]] & 0xff);
            if (order == 0) {
                order = Arrays.compareUnsigned(
                        bytes, starts[middle] + HEAD, valueStart(middle), key, shared, key.length);
            }
            if (order == 0) {
                return middle;
            } else if (order < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return -low - 1;
    }

    private int valueStart(int index) {
        return starts[index + 1] - ((bytes[starts[index] + 1] & 0xff) << 8 | (bytes[starts[index] + 2] & 0xff));
    }

    byte[] key(int index) {
        int shared = bytes[starts[index]] & 0xff;
        int rest = valueStart(index) - starts[index] - HEAD;
        byte[] key = Arrays.copyOf(stem, shared + rest);
        System.arraycopy(bytes, starts[index] + HEAD, key, shared, rest);
        return key;
    }

    /** The caller has stored only values of that packing. */
    @SuppressWarnings("unchecked")
    <V> V value(int index, TreePath path, Packing<V> packing) {
        Object kept = loose == null ? null : loose.get(index);
        return kept != null ? (V) kept : packing.unpack(path, bytes, valueStart(index));
    }

    /** @param kept the value as an object; null if it is in {@code packed} */
    void insert(int index, byte[] key, byte[] packed, @Nullable Object kept) {
        int shared = shared(key);
        int start = starts[index];
        int length = HEAD + key.length - shared + packed.length;
        if (starts[size] + length > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(starts[size] + length, bytes.length * 3 / 2));
        }
        if (size + 2 > starts.length) {
            starts = Arrays.copyOf(starts, 2 * size + 1);
        }
        System.arraycopy(bytes, start, bytes, start + length, starts[size] - start);
        for (int moved = size; moved >= index; moved--) {
            starts[moved + 1] = starts[moved] + length;
        }
        bytes[start] = (byte) shared;
        bytes[start + 1] = (byte) (packed.length >> 8);
        bytes[start + 2] = (byte) packed.length;
        System.arraycopy(key, shared, bytes, start + HEAD, key.length - shared);
        System.arraycopy(packed, 0, bytes, start + length - packed.length, packed.length);
        if (loose == null && kept != null) {
            loose = new ArrayList<>(Arrays.asList(new Object[size]));
        }
        if (loose != null) {
            loose.add(index, kept);
        }
        size++;
    }

    void delete(int index) {
        int length = starts[index + 1] - starts[index];
        System.arraycopy(bytes, starts[index + 1], bytes, starts[index], starts[size] - starts[index + 1]);
        for (int moved = index + 1; moved < size; moved++) {
            starts[moved] = starts[moved + 1] - length;
        }
        if (loose != null) {
            loose.remove(index);
        }
        size--;
    }

    /** Moves the records from an index on to an empty page, and gives back the room that this one no longer needs. */
    void moveTail(int from, PackedPage to) {
        for (int index = from; index < size; index++) {
            byte[] packed = Arrays.copyOfRange(bytes, valueStart(index), starts[index + 1]);
            to.insert(index - from, key(index), packed, loose == null ? null : loose.get(index));
        }
        if (loose != null) {
            loose.subList(from, size).clear();
            loose = loose.stream().allMatch(Objects::isNull) ? null : loose;
        }
        size = from;
        bytes = Arrays.copyOf(bytes, starts[size]);
    }
}
