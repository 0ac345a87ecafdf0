package fsvs.content;

import com.github.difflib.algorithm.Change;
import com.github.difflib.algorithm.myers.MyersDiffWithLinearSpace;
import fsvs.content.SharedLines.Line;
import fsvs.content.SharedLines.Pair;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiPredicate;

/**
 * The lines that two texts keep in common, found in a time that grows about as their length does.
 *
 * <p>Myers' algorithm gives the shortest diff, but takes the square of the number of lines that moved. So it gets an
 * allowance, which ordinary edits never use up. Beyond that the texts are cut at {@link SharedLines#anchors}, and a
 * stretch that is still too costly is compared through a small window. The diff is then right but perhaps not the
 * shortest. Allowances count steps, not time, so the same texts always give the same diff.
 */
final class LineAlignment {
    /** Enough for some 3,000 lines that moved, besides what is allowed for each line. */
    private static final long STEPS = 40_000_000;

    private static final long STEPS_PER_LINE = 64;
    private static final int WINDOW = 128;

    private final SharedLines shared;
    private final BitSet keptOld = new BitSet();
    private final BitSet keptNew = new BitSet();
    private final int oldSize;
    private final int newSize;

    /** The shared lines {@code [from, to)} of the old text and {@code [newFrom, newTo)} of the new one. */
    private record Stretch(int from, int to, int newFrom, int newTo) {
        int oldLength() {
            return to - from;
        }

        int newLength() {
            return newTo - newFrom;
        }

        boolean hasBothSides() {
            return from < to && newFrom < newTo;
        }
    }

    /** Compares lines, and ends the search, which has no other way out, once it has been asked too often. */
    private static final class StepLimit implements BiPredicate<Line, Line> {
        private long left;

        StepLimit(long steps) {
            this.left = steps;
        }

        @Override
        public boolean test(Line one, Line other) {
            if (--left < 0) {
                throw new LimitReached();
            }
            return one == other;
        }
    }

    private static final class LimitReached extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    private LineAlignment(List<String> old, List<String> changed) {
        this.shared = SharedLines.of(old, changed);
        this.oldSize = old.size();
        this.newSize = changed.size();
    }

    static LineAlignment of(List<String> old, List<String> changed) {
        return of(old, changed, STEPS);
    }

    /** @param steps the allowance for the shortest diff, besides that for each line */
    static LineAlignment of(List<String> old, List<String> changed, long steps) {
        LineAlignment alignment = new LineAlignment(old, changed);
        alignment.align(steps);
        return alignment;
    }

    /** The first kept line of the old text from this one on; the number of lines if there is none. */
    int nextInOld(int line) {
        int next = keptOld.nextSetBit(line);
        return next < 0 ? oldSize : next;
    }

    /** Like {@link #nextInOld}, in the new text. The nth kept line of one text is the nth of the other. */
    int nextInNew(int line) {
        int next = keptNew.nextSetBit(line);
        return next < 0 ? newSize : next;
    }

    private void align(long steps) {
        Stretch whole = new Stretch(
                0, shared.old().lines().size(), 0, shared.changed().lines().size());
        long allowed = steps + STEPS_PER_LINE * shared.size();
        List<Pair> anchors = shared.anchors();
        if (isWithinReach(shared.leastDistance(anchors), allowed) && keepsShortest(whole, allowed)) {
            return;
        }
        int from = 0;
        int newFrom = 0;
        for (Pair anchor : anchors) {
            alignBetweenAnchors(new Stretch(from, anchor.old(), newFrom, anchor.changed()));
            keep(anchor.old(), anchor.changed());
            from = anchor.old() + 1;
            newFrom = anchor.changed() + 1;
        }
        alignBetweenAnchors(new Stretch(from, whole.to(), newFrom, whole.newTo()));
    }

    private static boolean isWithinReach(long distance, long steps) {
        return distance * distance / 2 <= steps;
    }

    private void alignBetweenAnchors(Stretch stretch) {
        Stretch rest = withoutCommonEnds(stretch);
        if (rest.hasBothSides() && !keepsShortest(rest, STEPS_PER_LINE * (rest.oldLength() + rest.newLength()))) {
            while (rest.hasBothSides()) {
                rest = afterWindow(rest);
            }
        }
    }

    private Stretch withoutCommonEnds(Stretch stretch) {
        int from = stretch.from();
        int to = stretch.to();
        int newFrom = stretch.newFrom();
        int newTo = stretch.newTo();
        while (from < to && newFrom < newTo && areEqual(from, newFrom)) {
            keep(from++, newFrom++);
        }
        while (from < to && newFrom < newTo && areEqual(to - 1, newTo - 1)) {
            keep(--to, --newTo);
        }
        return new Stretch(from, to, newFrom, newTo);
    }

    /** Keeps the lines of the shortest diff, unless finding it takes more steps. */
    private boolean keepsShortest(Stretch stretch, long steps) {
        // Beyond the end of the shorter side the search compares nothing, so those steps would go uncounted.
        if (!isWithinReach(Math.abs(stretch.oldLength() - stretch.newLength()), steps)) {
            return false;
        }
        try {
            shortest(stretch, steps).forEach(pair -> keep(pair.old(), pair.changed()));
            return true;
        } catch (LimitReached tooCostly) {
            return false;
        }
    }

    /** Aligns the start of a stretch, and returns the rest. Only the window's first half is trusted: the other is cut short. */
    private Stretch afterWindow(Stretch stretch) {
        int to = Math.min(stretch.to(), stretch.from() + WINDOW);
        int newTo = Math.min(stretch.newTo(), stretch.newFrom() + WINDOW);
        Stretch window = new Stretch(stretch.from(), to, stretch.newFrom(), newTo);
        int start = stretch.from() + stretch.newFrom();
        int from = stretch.from();
        int newFrom = stretch.newFrom();
        for (Pair pair : shortest(window, Long.MAX_VALUE)) {
            if (pair.old() + pair.changed() - start < WINDOW || window.equals(stretch)) {
                keep(pair.old(), pair.changed());
                from = pair.old() + 1;
                newFrom = pair.changed() + 1;
            }
        }
        // Each window must advance by half its size. The side with more lines left skips what is lacking.
        int lacking = Math.max(0, WINDOW / 2 - (from + newFrom - start));
        return stretch.to() - from >= stretch.newTo() - newFrom
                ? new Stretch(Math.min(stretch.to(), from + lacking), stretch.to(), newFrom, stretch.newTo())
                : new Stretch(from, stretch.to(), Math.min(stretch.newTo(), newFrom + lacking), stretch.newTo());
    }

    /** The lines that the shortest diff of a stretch keeps. */
    private List<Pair> shortest(Stretch stretch, long steps) {
        List<Change> changes = new MyersDiffWithLinearSpace<Line>(new StepLimit(steps))
                .computeDiff(
                        shared.old().lines().subList(stretch.from(), stretch.to()),
                        shared.changed().lines().subList(stretch.newFrom(), stretch.newTo()),
                        /* listener= */ null);
        BitSet removed = new BitSet();
        BitSet added = new BitSet();
        for (Change change : changes) {
            removed.set(change.startOriginal, change.endOriginal);
            added.set(change.startRevised, change.endRevised);
        }
        List<Pair> kept = new ArrayList<>();
        int changed = added.nextClearBit(0);
        for (int old = removed.nextClearBit(0); old < stretch.oldLength(); old = removed.nextClearBit(old + 1)) {
            kept.add(new Pair(stretch.from() + old, stretch.newFrom() + changed));
            changed = added.nextClearBit(changed + 1);
        }
        return kept;
    }

    private boolean areEqual(int old, int changed) {
        return shared.old().lines().get(old) == shared.changed().lines().get(changed);
    }

    private void keep(int old, int changed) {
        keptOld.set(shared.old().numbers().applyAsInt(old));
        keptNew.set(shared.changed().numbers().applyAsInt(changed));
    }
}
