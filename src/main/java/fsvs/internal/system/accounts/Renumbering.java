package fsvs.internal.system.accounts;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SequencedMap;

/** An account whose number on the new system is not its old one. */
public record Renumbering(Subject subject, String name, long from, long to) {
    /** What has been numbered. Of subordinate ids the numbers are the first of the range. */
    public enum Subject {
        USER,
        GROUP,
        SUBUID,
        SUBGID;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** One command, with the account that it is for. */
    public record Mend(Renumbering account, String command) {}

    /**
     * The commands that give the files on a disk from the old system the new numbers, in the order in which they must run.
     * No command gives files a number that a later one takes away, so where accounts have swapped numbers, one of them goes
     * by way of a spare number.
     */
    public static List<Mend> mends(List<Renumbering> all) {
        List<Mend> mends = new ArrayList<>();
        long spare = 2_000_000_000L;
        for (Subject subject : List.of(Subject.USER, Subject.GROUP)) {
            // By the number that their files have at the moment.
            SequencedMap<Long, Renumbering> waiting = new LinkedHashMap<>();
            all.stream().filter(one -> one.subject == subject).forEach(one -> waiting.putIfAbsent(one.from, one));
            while (!waiting.isEmpty()) {
                long now = waiting.entrySet().stream()
                        .filter(one -> !waiting.containsKey(one.getValue().to))
                        .map(Map.Entry::getKey)
                        .findFirst()
                        .orElse(waiting.firstEntry().getKey());
                Renumbering next = requireNonNull(waiting.remove(now));
                long target = waiting.containsKey(next.to) ? spare++ : next.to;
                if (target != next.to) {
                    waiting.put(target, next);
                }
                String colon = subject == Subject.GROUP ? ":" : "";
                mends.add(new Mend(next, "chown -hR --from=" + colon + now + " " + colon + target + " DISK"));
            }
        }
        return mends;
    }
}
