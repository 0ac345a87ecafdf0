package fsvs.repository;

import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.Date;
import java.util.Map;
import java.util.NavigableMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/** Asks a repository for the dates of its revisions, as few as a {@link DateOrder} needs. */
final class RevisionDates {
    private final Repository repository;
    private final @Nullable RepositoryFolder folder;
    private final long head;
    private boolean withheld;

    /** @param folder null for a server */
    RevisionDates(Repository repository, @Nullable RepositoryFolder folder) {
        this.repository = repository;
        this.folder = folder;
        this.head = repository.head();
    }

    /** The newest revision that was surely made by a time. */
    long revisionAt(Instant time) {
        long guess = folder == null ? serversGuess(time) : head;
        DateOrder.Span span = new DateOrder(head, Instant.now()).search(time, guess, this::dateOf);
        if (withheld) {
            return amongOurs(time, guess);
        }
        if (span.next() > span.revision() + 1) {
            long last = span.next() - 1;
            repository
                    .monitor()
                    .note((last == span.revision() + 1
                                    ? "Revision " + last + " has a wrong date"
                                    : "Revisions " + (span.revision() + 1) + " to " + last + " have wrong dates")
                            + ", and may also be from before that time. Taking revision " + span.revision() + ".");
        }
        return span.revision();
    }

    /** A server bisects, which any wrong date on its way leads astray, and a missing one stops. */
    private long serversGuess(Instant time) {
        return repository.call(() -> {
            try {
                return Math.min(head, repository.session().getDatedRevision(Date.from(time)));
            } catch (SVNException e) {
                if (!e.getErrorMessage().getErrorCode().equals(SVNErrorCode.FS_GENERAL)) {
                    throw e;
                }
                return head;
            }
        });
    }

    private @Nullable Instant dateOf(long revision) {
        if (withheld) {
            return null;
        }
        Map<String, Bytes> properties = new RevisionQueries(repository).properties(revision);
        Instant date = TimeCodec.parse(
                properties.getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY).toString());
        withheld = date == null && folder == null;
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
        if (folder == null) {
            return logged().wrong();
        }
        DateOrder all = new DateOrder(head, Instant.now());
        for (long revision = 1; revision <= head; revision++) {
            all.add(revision, dateOf(revision));
        }
        return all.wrong();
    }
}
