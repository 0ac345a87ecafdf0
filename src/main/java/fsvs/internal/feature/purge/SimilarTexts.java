package fsvs.internal.feature.purge;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Recognises the edited copies of some texts by the lines that they share, in whatever order. */
final class SimilarTexts {
    /** A longer text is compared by its MD5 alone. */
    static final int SIZE_LIMIT = 1 << 20;

    private static final int MEMORY_LIMIT = 32 << 20;

    /** Fewer shared bytes than this are chance. */
    private static final int LEAST_SHARED = 8;

    private final Map<String, List<Integer>> holders = new HashMap<>();
    private final List<Integer> sizes = new ArrayList<>();
    private long total;

    /** Whether it holds so much that it takes no more. */
    boolean isFull() {
        return total > MEMORY_LIMIT;
    }

    boolean isEmpty() {
        return holders.isEmpty();
    }

    void add(byte[] text) {
        Set<String> lines = linesOf(text);
        lines.forEach(
                line -> holders.computeIfAbsent(line, key -> new ArrayList<>()).add(sizes.size()));
        sizes.add(sizeOf(lines));
        total += text.length;
    }

    /** Whether a text and one of these share half of the smaller. */
    boolean resemble(byte[] text) {
        Set<String> lines = linesOf(text);
        int size = sizeOf(lines);
        Map<Integer, Integer> shared = new HashMap<>();
        for (String line : lines) {
            for (int holder : holders.getOrDefault(line, List.of())) {
                int bytes = shared.merge(holder, line.length(), Integer::sum);
                if (bytes >= LEAST_SHARED && 2 * bytes >= Math.min(size, sizes.get(holder))) {
                    return true;
                }
            }
        }
        return false;
    }

    private static Set<String> linesOf(byte[] text) {
        return new String(text, ISO_8859_1)
                .lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty())
                .collect(Collectors.toSet());
    }

    private static int sizeOf(Set<String> lines) {
        return lines.stream().mapToInt(String::length).sum();
    }
}
