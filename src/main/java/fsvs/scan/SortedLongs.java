package fsvs.scan;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;

/** Numbers in ascending order, which need not be in memory. */
interface SortedLongs extends AutoCloseable {
    int size();

    long get(int index);

    /** The index of the first number that is not below this one; {@link #size} if there is none. */
    default int ceiling(long least) {
        return ceiling(least, 0, size());
    }

    /** Like {@link #ceiling(long)}, where the answer is known to lie between two indexes. */
    default int ceiling(long least, int from, int to) {
        int low = from;
        int high = to;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (get(middle) < least) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    @Override
    default void close() {}

    static SortedLongs inMemory(Consumer<LongConsumer> producer) {
        LongStream.Builder all = LongStream.builder();
        producer.accept(all);
        long[] numbers = all.build().toArray();
        Arrays.sort(numbers);
        return new SortedLongs() {
            @Override
            public int size() {
                return numbers.length;
            }

            @Override
            public long get(int index) {
                return numbers[index];
            }
        };
    }
}
