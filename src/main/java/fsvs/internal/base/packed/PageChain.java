package fsvs.internal.base.packed;

import static java.util.Objects.requireNonNull;

import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.Arrays;
import java.util.Comparator;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The entries of a {@link PathMap} and of all its views, as a chain of {@link PackedPage}s. Reading changes nothing. */
final class PageChain<V> {
    private static final byte[] NOTHING = new byte[0];

    private final Packing<V> packing;

    /** By their stems. The first one has the least stem there is, and is the only one that can be empty. */
    private final NavigableMap<byte[], PackedPage> byStem = new TreeMap<>(new Unsigned());

    private final PackedPage first = new PackedPage(NOTHING);
    private PackedPage last = first;
    private int size;
    private int moves;

    /** Where an entry lies, for as long as {@link #moves} stays the same. */
    record Place(PackedPage page, int index, TreePath path) {}

    private static final class Unsigned implements Comparator<byte[]> {
        @Override
        public int compare(byte[] one, byte[] other) {
            return Arrays.compareUnsigned(one, other);
        }
    }

    PageChain(Packing<V> packing) {
        this.packing = packing;
        byStem.put(NOTHING, first);
    }

    int size() {
        return size;
    }

    /** How often an entry has come or gone. */
    int moves() {
        return moves;
    }

    /** The key of a path has a NUL for each slash. No name holds a NUL, so keys sort as paths do. */
    private static byte[] keyOf(TreePath path) {
        return replace(path.bytes().toArray(), '/', 0);
    }

    private static byte[] replace(byte[] bytes, int old, int replacement) {
        for (int i = 0; i < bytes.length; i++) {
            if (bytes[i] == old) {
                bytes[i] = (byte) replacement;
            }
        }
        return bytes;
    }

    private PackedPage pageOf(byte[] key) {
        return Arrays.compareUnsigned(key, last.stem) >= 0
                ? last
                : requireNonNull(byStem.floorEntry(key)).getValue();
    }

    /** Null if the path has no value. */
    @Nullable
    Place find(TreePath path) {
        byte[] key = keyOf(path);
        PackedPage page = pageOf(key);
        int index = page.search(key);
        return index < 0 ? null : new Place(page, index, path);
    }

    V valueAt(Place place) {
        return place.page().value(place.index(), place.path(), packing);
    }

    static Place placeOf(PackedPage page, int index) {
        return new Place(page, index, TreePath.of(Bytes.of(replace(page.key(index), 0, '/'))));
    }

    /** The first entry from one end, or from a path on, in that direction; null if there is none. */
    @Nullable
    Place seek(@Nullable RangeBound from, KeyOrder direction) {
        boolean up = direction == KeyOrder.UP;
        if (from == null) {
            return up ? nearest(first, 0) : nearest(last, last.size() - 1);
        }
        byte[] key = keyOf(from.path());
        PackedPage page = pageOf(key);
        int index = page.search(key);
        if (index < 0) {
            return nearest(page, up ? -index - 1 : -index - 2);
        }
        return nearest(page, from.inclusive() ? index : index + direction.step());
    }

    /** The entry at an index, or in the neighbouring page if the index is one off either end. */
    static @Nullable Place nearest(PackedPage page, int index) {
        if (index < 0) {
            PackedPage before = page.previous;
            return before == null ? null : nearest(before, before.size() - 1);
        }
        if (index >= page.size()) {
            return page.next == null ? null : nearest(page.next, 0);
        }
        return placeOf(page, index);
    }

    /** Returns the value that was replaced. */
    @Nullable
    V put(TreePath path, V value) {
        byte[] packed = packing.pack(requireNonNull(value));
        byte[] key = keyOf(path);
        PackedPage page = pageOf(key);
        int index = page.search(key);
        V old = null;
        if (index >= 0) {
            old = page.value(index, path, packing);
            page.delete(index);
        } else {
            if (page.size() == PackedPage.CAPACITY) {
                split(page, key, -index - 1);
                page = pageOf(key);
                index = page.search(key);
            }
            index = -index - 1;
            size++;
            moves++;
        }
        if (packed == null || packed.length > PackedPage.LONGEST_VALUE) {
            page.insert(index, key, NOTHING, value);
        } else {
            page.insert(index, key, packed, null);
        }
        return old;
    }

    /** A key after all others begins a page of its own, so that a map which is filled in order has full pages. */
    private void split(PackedPage page, byte[] key, int index) {
        boolean appended = index == page.size() && page.next == null;
        int cut = appended ? index : page.size() / 2;
        PackedPage upper = new PackedPage(appended ? key : page.key(cut));
        page.moveTail(cut, upper);
        link(upper, page.next);
        link(page, upper);
        byStem.put(upper.stem, upper);
    }

    private void link(PackedPage lower, @Nullable PackedPage upper) {
        lower.next = upper;
        if (upper == null) {
            last = lower;
        } else {
            upper.previous = lower;
        }
    }

    void remove(Place place) {
        PackedPage page = place.page();
        page.delete(place.index());
        size--;
        moves++;
        if (page.size() == 0 && page.previous != null) {
            byStem.remove(page.stem);
            link(page.previous, page.next);
        }
    }

    /** The values by position. It fails once an entry has come or gone. */
    List<V> asList() {
        PackedPage[] pages =
                byStem.values().stream().filter(page -> page.size() > 0).toArray(PackedPage[]::new);
        int[] firsts = new int[pages.length];
        for (int i = 1; i < pages.length; i++) {
            firsts[i] = firsts[i - 1] + pages[i - 1].size();
        }
        int movesThen = moves;
        return LazyList.of(size, position -> {
            if (moves != movesThen) {
                throw new ConcurrentModificationException();
            }
            int found = Arrays.binarySearch(firsts, position);
            int page = found < 0 ? -found - 2 : found;
            return valueAt(placeOf(pages[page], position - firsts[page]));
        });
    }
}
