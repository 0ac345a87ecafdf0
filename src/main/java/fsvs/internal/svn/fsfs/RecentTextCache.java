package fsvs.internal.svn.fsfs;

import java.util.LinkedHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The stored texts of one window that were last expanded. Neighbouring versions share most of their chain of deltas, so
 * with these a walk through the history applies each delta once.
 */
final class RecentTextCache {
    /** What an entry costs besides its text. */
    private static final int OVERHEAD = 100;

    private final LinkedHashMap<Key, byte[]> texts = new LinkedHashMap<>(16, 0.75f, true);
    private final int capacity;
    private long size;

    private record Key(long revision, long address) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key that && revision == that.revision && address == that.address;
        }

        @Override
        public int hashCode() {
            return Long.hashCode(revision * 8191 + address);
        }
    }

    /** @param capacity in bytes; 0 to keep nothing */
    RecentTextCache(int capacity) {
        this.capacity = capacity;
    }

    byte @Nullable [] get(Representation stored) {
        return capacity == 0 ? null : texts.get(new Key(stored.revision(), stored.address()));
    }

    void put(Representation stored, byte[] text) {
        if (capacity > 0 && texts.put(new Key(stored.revision(), stored.address()), text) == null) {
            size += text.length + OVERHEAD;
            while (size > capacity) {
                size -= texts.pollFirstEntry().getValue().length + OVERHEAD;
            }
        }
    }
}
