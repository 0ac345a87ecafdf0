package fsvs.repository;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Tells the dates of revisions that can be believed from those of a wrong clock, and finds a revision by date. Revision 0
 * plays no part: a loaded or imported history is older than its repository.
 */
final class DateOrder {
    /** A clock that was never set counts from 1970, often anew at each boot, so its dates can outnumber the true ones. */
    private static final Instant EARLIEST = Instant.parse("1980-01-01T00:00:00Z");

    private static final Duration SKEW = Duration.ofDays(1);
    /** So many revisions on each side of an answer must agree with it. */
    private static final int WITNESSES = 2;

    private static final int SAMPLES = 8;
    /** Reached only inside a long run of wrong dates, where more reading would hardly settle anything. */
    private static final int MOST_READS = 256;

    private final long head;
    private final Instant now;
    private final NavigableMap<Long, Instant> dates = new TreeMap<>();
    private final Set<Long> read = new HashSet<>();

    /**
     * The answer to a search.
     *
     * @param revision the newest that was surely made by then
     * @param next the oldest that was surely made later, or one past the newest; those between have no usable date
     */
    record Span(long revision, long next) {}

    /** @param now what this machine's clock says, which may be wrong too */
    DateOrder(long head, Instant now) {
        this.head = head;
        this.now = now;
    }

    /** Takes the date of a revision; null if it has none. */
    void add(long revision, @Nullable Instant date) {
        read.add(revision);
        if (date != null && revision > 0) {
            dates.put(revision, date);
        }
    }

    /**
     * Reads dates until the answer is certain: six if the guess is right, and otherwise about nine for each digit of the
     * number of revisions.
     */
    Span search(Instant wanted, long guess, LongFunction<@Nullable Instant> dateOf) {
        SortedSet<Long> next = unread(around(new Span(guess, guess + 1)));
        while (!next.isEmpty() && read.size() < MOST_READS) {
            next.forEach(revision -> add(revision, dateOf.apply(revision)));
            Span span = spanOf(wanted);
            next = unread(LongStream.concat(around(span), samples(span)));
        }
        return spanOf(wanted);
    }

    private static LongStream around(Span span) {
        return LongStream.rangeClosed(0, WITNESSES)
                .flatMap(step -> LongStream.of(span.revision() - step, span.next() + step));
    }

    /** Evenly spread, and where one has been read already, the next that has not. */
    private LongStream samples(Span span) {
        return LongStream.rangeClosed(1, SAMPLES).map(index -> {
            long revision = span.revision() + Math.ceilDiv((span.next() - span.revision()) * index, SAMPLES + 1);
            while (read.contains(revision) && revision < span.next()) {
                revision++;
            }
            return revision;
        });
    }

    private SortedSet<Long> unread(LongStream revisions) {
        return revisions
                .filter(revision -> revision > 0 && revision <= head && !read.contains(revision))
                .boxed()
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** The answer by the dates that are known. */
    Span spanOf(Instant wanted) {
        long revision = 0;
        for (Map.Entry<Long, Instant> dated : believed()) {
            if (dated.getValue().isAfter(wanted)) {
                return new Span(revision, dated.getKey());
            }
            revision = dated.getKey();
        }
        // Whatever their dates say, all revisions have been made by now.
        boolean present = !wanted.isBefore(now) && read.contains(head);
        return new Span(present ? head : revision, head + 1);
    }

    /** Whether a date is known of any revision in a range, both ends included. */
    boolean knowsAnyOf(long first, long last) {
        return !dates.subMap(first, true, last, true).isEmpty();
    }

    /** The known dates that cannot be right. */
    NavigableMap<Long, Instant> wrong() {
        NavigableMap<Long, Instant> wrong = new TreeMap<>(dates);
        believed().forEach(dated -> wrong.remove(dated.getKey()));
        return wrong;
    }

    private List<Map.Entry<Long, Instant>> believed() {
        List<Map.Entry<Long, Instant>> set = dates.entrySet().stream()
                .filter(dated -> !dated.getValue().isBefore(EARLIEST))
                .toList();
        List<Map.Entry<Long, Instant>> all = longestInOrder(set.isEmpty() ? List.copyOf(dates.entrySet()) : set);
        Instant latest = now.plus(SKEW);
        List<Map.Entry<Long, Instant>> past = longestInOrder(
                set.stream().filter(dated -> !dated.getValue().isAfter(latest)).toList());
        // One revision from the future is its clock's mistake. If there are more, the mistake is likelier this
        // machine's.
        return past.isEmpty() || all.size() > past.size() + 1 ? all : past;
    }

    /** The most revisions whose dates never go back. Where there is a choice, the earlier revision is believed. */
    private static List<Map.Entry<Long, Instant>> longestInOrder(List<Map.Entry<Long, Instant>> dated) {
        int[] lengthFrom = new int[dated.size()];
        // For each length, the latest date with which such a sequence can begin; so they descend.
        List<Instant> starts = new ArrayList<>();
        for (int index = dated.size() - 1; index >= 0; index--) {
            Instant date = dated.get(index).getValue();
            int longer = -1 - Collections.binarySearch(starts, date, (start, key) -> start.isBefore(key) ? 1 : -1);
            if (longer == starts.size()) {
                starts.add(date);
            } else {
                starts.set(longer, date);
            }
            lengthFrom[index] = longer + 1;
        }
        List<Map.Entry<Long, Instant>> chosen = new ArrayList<>();
        for (int index = 0; index < dated.size(); index++) {
            if (lengthFrom[index] == starts.size() - chosen.size()
                    && (chosen.isEmpty()
                            || !dated.get(index)
                                    .getValue()
                                    .isBefore(chosen.getLast().getValue()))) {
                chosen.add(dated.get(index));
            }
        }
        return chosen;
    }
}
