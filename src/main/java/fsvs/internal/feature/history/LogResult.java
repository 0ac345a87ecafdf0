package fsvs.internal.feature.history;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.svn.log.PastRevision;
import fsvs.repository.TimeText;
import fsvs.scan.Scope;
import fsvs.tree.Cached;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * One revision of one URL, as a query has found it.
 *
 * @param changes the changes within the query's scope; they are read when they are asked for
 */
public record LogResult(UrlSpec url, PastRevision event, Supplier<List<EntryChange>> changes) {
    static LogResult of(UrlHistories histories, UrlSpec url, PastRevision event, Scope scope) {
        return new LogResult(
                url, event, new Cached<>(() -> histories.diff(url, event).news(scope)));
    }

    /** When it was made; the start of time if it does not say. */
    public Instant time() {
        return Objects.requireNonNullElse(TimeText.parse(event.date()), Instant.MIN);
    }
}
