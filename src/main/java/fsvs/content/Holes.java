package fsvs.content;

import fsvs.posix.OpenFile;
import fsvs.tree.Bytes;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where a sparse file has holes, as the text {@code START-END,START-END}. Only zeros are ever left unwritten, so a map
 * that does not fit the content costs space but no data.
 */
public final class Holes {
    private static final int PAGE = 4096;
    private static final byte[] ZEROS = new byte[PAGE];
    /** Past this many holes, the last range covers the rest of the file. */
    private static final int MOST_RANGES = 1000;

    private Holes() {}

    /** The map of a file; null if it has no holes. */
    public static @Nullable Bytes of(OpenFile file, long size) {
        StringJoiner map = new StringJoiner(",");
        int ranges = 0;
        for (long start = file.nextHole(0, size); start < size; ) {
            long end = ++ranges == MOST_RANGES ? size : Math.max(start + 1, file.nextData(start, size));
            map.add(start + "-" + end);
            start = file.nextHole(end, size);
        }
        return ranges == 0 ? null : Bytes.of(map.toString());
    }

    /** A stream into an empty file that leaves the holes of a map. Closing it sets the file's size. */
    public static OutputStream writer(OpenFile file, @Nullable Bytes map) {
        if (map == null) {
            return file.output();
        }
        NavigableMap<Long, Long> ranges = new TreeMap<>();
        Matcher range = Pattern.compile("([0-9]{1,18})-([0-9]{1,18})").matcher(map.toString());
        while (range.find()) {
            ranges.put(Long.parseLong(range.group(1)), Long.parseLong(range.group(2)));
        }
        return new ByteSink() {
            private long position;

            @Override
            public void write(byte[] bytes, int offset, int length) {
                int pending = 0;
                for (int done = 0; done < length; ) {
                    long at = position + done;
                    int count = (int) Math.min(length - done, PAGE - at % PAGE);
                    Map.Entry<Long, Long> hole = ranges.floorEntry(at);
                    if (hole != null
                            && at < hole.getValue()
                            && Arrays.equals(bytes, offset + done, offset + done + count, ZEROS, 0, count)) {
                        file.writeAt(position + pending, bytes, offset + pending, done - pending);
                        pending = done + count;
                    }
                    done += count;
                }
                file.writeAt(position + pending, bytes, offset + pending, length - pending);
                position += length;
            }

            @Override
            public void close() {
                file.truncate(position);
            }
        };
    }
}
