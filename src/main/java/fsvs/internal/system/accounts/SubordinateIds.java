package fsvs.internal.system.accounts;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Merges {@code subuid} or {@code subgid}. No two users may get ranges that overlap, or one could read the other's containers. */
final class SubordinateIds {
    private static final long FIRST_ID = 100_000;

    private record Range(String owner, long start, long count) {
        boolean overlaps(Range other) {
            return start < other.start + other.count && other.start < start + count;
        }
    }

    private SubordinateIds() {}

    /** Adds the old ranges of each user that has none on the new system, and returns those that begin elsewhere now. */
    static List<Renumbering> merge(
            Renumbering.Subject subject, String oldText, AccountLines file, AccountNumbers oldUsers) {
        List<Range> fresh = parse(file.text());
        List<Range> old = parse(oldText).stream()
                .map(range -> new Range(nameOf(range.owner, oldUsers), range.start, range.count))
                .toList();
        long free = Stream.concat(fresh.stream(), old.stream())
                .mapToLong(range -> range.start + range.count)
                .reduce(FIRST_ID, Math::max);
        List<Renumbering> moved = new ArrayList<>();
        for (Range range : old) {
            List<Range> own =
                    fresh.stream().filter(one -> one.owner.equals(range.owner)).toList();
            long start = range.start;
            if (own.isEmpty()) {
                if (fresh.stream().anyMatch(range::overlaps)) {
                    start = free;
                    free += range.count;
                }
                file.add(List.of(range.owner, Long.toString(start), Long.toString(range.count)));
            } else if (own.stream().noneMatch(one -> one.start == range.start)) {
                start = own.getFirst().start;
            }
            if (start != range.start) {
                moved.add(new Renumbering(subject, range.owner, range.start, start));
            }
        }
        return moved;
    }

    /** A line may give its user by number, and that number may be another user's now. */
    private static String nameOf(String owner, AccountNumbers users) {
        return owner.matches("\\d{1,9}")
                ? Objects.requireNonNullElse(users.name(Integer.parseInt(owner)), owner)
                : owner;
    }

    private static List<Range> parse(String text) {
        return Pattern.compile("(?m)^([^#:\\s][^:\\s]*):(\\d{1,10}):(\\d{1,10})$")
                .matcher(text)
                .results()
                .map(line -> new Range(line.group(1), Long.parseLong(line.group(2)), Long.parseLong(line.group(3))))
                .toList();
    }
}
