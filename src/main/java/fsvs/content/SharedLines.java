package fsvs.content;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * Two texts without the lines that only one of them has, which cannot match. Equal lines are one {@link Line}, so
 * comparing them costs the same whatever their length.
 */
record SharedLines(Side old, Side changed) {
    /** Lines that occur more often are not paired: their counts match by chance, at places far apart. */
    private static final int MOST_TURNS = 8;

    /** One distinct line. */
    static final class Line {
        private int inOld;
        private int inNew;

        /** While occurrences are paired: the first one in the new text that has no partner yet. */
        private int unpaired = -1;

        private boolean isShared() {
            return inOld > 0 && inNew > 0;
        }

        private boolean isUnique() {
            return inOld == 1 && inNew == 1;
        }
    }

    /**
     * The shared lines of one text.
     *
     * @param numbers where each is in the whole text
     */
    record Side(List<Line> lines, IntUnaryOperator numbers) {
        private static Side of(Line[] all) {
            int[] numbers = IntStream.range(0, all.length)
                    .filter(at -> all[at].isShared())
                    .toArray();
            return new Side(IntStream.of(numbers).mapToObj(at -> all[at]).toList(), at -> numbers[at]);
        }

        private long repeated() {
            return lines.stream().filter(line -> !line.isUnique()).count();
        }
    }

    /** A line of the old side and an equal one of the new side. */
    record Pair(int old, int changed) {}

    static SharedLines of(List<String> old, List<String> changed) {
        Map<String, Line> distinct = new HashMap<>();
        Function<String, Line> lineOf = text -> distinct.computeIfAbsent(text, unseen -> new Line());
        Line[] before = old.stream().map(lineOf).toArray(Line[]::new);
        Line[] after = changed.stream().map(lineOf).toArray(Line[]::new);
        for (Line line : before) {
            line.inOld++;
        }
        for (Line line : after) {
            line.inNew++;
        }
        return new SharedLines(Side.of(before), Side.of(after));
    }

    int size() {
        return old.lines.size() + changed.lines.size();
    }

    /**
     * The longest ascending chain of pairs, where a rare line that both texts have equally often is paired by its turn: the
     * first with the first, and so on. Takes n log n steps, however the lines were reordered.
     */
    List<Pair> anchors() {
        int[] partners = partners();
        // For each length, the old line that ends the chain of that length whose last partner is the earliest.
        int[] ends = new int[partners.length];
        int[] endPartners = new int[partners.length];
        int[] previous = new int[partners.length];
        int longest = 0;
        for (int at = 0; at < partners.length; at++) {
            if (partners[at] >= 0) {
                int before = -Arrays.binarySearch(endPartners, 0, longest, partners[at]) - 1;
                previous[at] = before == 0 ? -1 : ends[before - 1];
                ends[before] = at;
                endPartners[before] = partners[at];
                longest = Math.max(longest, before + 1);
            }
        }
        List<Pair> chain = new ArrayList<>();
        for (int at = longest == 0 ? -1 : ends[longest - 1]; at >= 0; at = previous[at]) {
            chain.add(new Pair(at, partners[at]));
        }
        return chain.reversed();
    }

    /** For each old line, its partner's index; -1 for none. */
    private int[] partners() {
        int[] nextAlike = new int[changed.lines.size()];
        for (int at = nextAlike.length - 1; at >= 0; at--) {
            Line line = changed.lines.get(at);
            nextAlike[at] = line.unpaired;
            line.unpaired = at;
        }
        int[] partners = new int[old.lines.size()];
        Arrays.fill(partners, -1);
        for (int at = 0; at < partners.length; at++) {
            Line line = old.lines.get(at);
            if (line.inOld == line.inNew && line.inOld <= MOST_TURNS) {
                partners[at] = line.unpaired;
                line.unpaired = nextAlike[line.unpaired];
            }
        }
        return partners;
    }

    /** No diff removes and adds fewer lines than this: it keeps no more unique ones than there are anchors. */
    long leastDistance(List<Pair> anchors) {
        long mostKept = anchors.size() + Math.min(old.repeated(), changed.repeated());
        return Math.max(0, size() - 2 * mostKept);
    }
}
