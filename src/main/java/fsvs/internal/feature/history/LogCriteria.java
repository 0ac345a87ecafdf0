package fsvs.internal.feature.history;

import fsvs.internal.svn.log.PastRevision;
import fsvs.tree.Bytes;
import java.time.Instant;
import java.util.List;

/**
 * What a revision must have to be in a log. Of each list that is not empty, one item has to match.
 *
 * @param phrases parts of the message
 * @param authors parts of the author's name, or of the person's whom the message names
 * @param text what must have come or gone; empty for no such search
 */
public record LogCriteria(
        List<String> phrases, List<String> authors, List<String> packages, Instant since, Instant until, Bytes text) {
    public static final LogCriteria NONE =
            new LogCriteria(List.of(), List.of(), List.of(), Instant.MIN, Instant.MAX, Bytes.EMPTY);

    /** Whether every revision meets the criteria, apart from the text search. */
    public boolean admitAll() {
        return phrases.isEmpty() && authors.isEmpty() && packages.isEmpty() && isForAnyTime();
    }

    private boolean isForAnyTime() {
        return since.equals(Instant.MIN) && until.equals(Instant.MAX);
    }

    /** Whether a revision meets all criteria but the text search, which needs more than its properties. */
    boolean admit(LogResult revision) {
        PastRevision event = revision.event();

        return (phrases.isEmpty() || phrases.stream().anyMatch(event.message()::contains))
                && (authors.isEmpty() || authors.stream().anyMatch(name -> isBy(event, name)))
                && (packages.isEmpty() || !packagesIn(event).isEmpty())
                && (isForAnyTime()
                        || (!revision.time().isBefore(since) && !revision.time().isAfter(until)));
    }

    /** A server records the login, so the person behind sudo is in the message's last line. */
    private static boolean isBy(PastRevision event, String name) {
        String message = event.message().stripTrailing();
        String last = message.substring(message.lastIndexOf('\n') + 1);
        return event.author().contains(name)
                || (last.startsWith(Authorship.RUN_BY) && last.indexOf(name, Authorship.RUN_BY.length()) >= 0);
    }

    /** What a revision did to the packages that are asked for. */
    public List<PackageChange> packagesIn(PastRevision event) {
        return packages.stream()
                .flatMap(name -> PackageChange.in(event.message(), name).stream())
                .distinct()
                .toList();
    }
}
