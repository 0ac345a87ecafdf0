package fsvs.repository;

import fsvs.internal.svn.backend.RepositoryBackend;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.Map;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/** Asks a repository for the dates of its revisions, as few as a {@link DateOrder} needs. */
final class RevisionDates {
    private final Repository repository;
    private final RepositoryBackend backend;
    private final long head;
    private boolean withheld;

    RevisionDates(Repository repository) {
        this.repository = repository;
        this.backend = repository.backend();
        this.head = repository.head();
    }

    /** The newest revision that was surely made by a time. */
    long revisionAt(Instant time) {
        long guess = Math.min(head, backend.guessRevisionAt(time));
        DateOrder.Span span = new DateOrder(head, Instant.now()).search(time, guess, this::dateOf);
        if (withheld) {
            return amongOurs(time, guess);
        }
        if (span.next() > span.revision() + 1) {
            long last = span.next() - 1;
            String wrong = last == span.revision() + 1
                    ? "Revision " + last + " has a wrong date"
                    : "Revisions " + (span.revision() + 1) + " to " + last + " have wrong dates";
            String taken = ", and may also be from before that time. Taking revision " + span.revision() + ".";
            backend.session().monitor().note(wrong + taken);
        }
        return span.revision();
    }

    private @Nullable Instant dateOf(long revision) {
        if (withheld) {
            return null;
        }
        Map<String, Bytes> properties = backend.revisionProperties(revision);
        Instant date = TimeCodec.parse(MetadataCodec.text(properties, SVNRevisionProperty.DATE));
        withheld = date == null && !backend.isLocal();
        return date;
    }

    /** A server keeps the dates of revisions that a user may not read to itself. Only those of this URL matter then. */
    private long amongOurs(Instant time, long guess) {
        if (!repository.exists(TreePath.ROOT, head)) {
            return guess;
        }
        DateOrder ours = logged();
        long revision = ours.spanOf(time).revision();
        return guess > revision && !ours.knowsAnyOf(revision + 1, guess) ? guess : revision;
    }

    /** In one request. */
    private DateOrder logged() {
        DateOrder ours = new DateOrder(head, Instant.now());
        repository.log(
                TreePath.ROOT, head, 0, 0, false, entry -> ours.add(entry.revision(), TimeCodec.parse(entry.date())));
        return ours;
    }

    /** As {@link Repository#wrongDates}. */
    NavigableMap<Long, Instant> wrong() {
        if (!backend.isLocal()) {
            return logged().wrong();
        }
        DateOrder all = new DateOrder(head, Instant.now());
        for (long revision = 1; revision <= head; revision++) {
            all.add(revision, dateOf(revision));
        }
        return all.wrong();
    }
}
