package fsvs.internal.feature.purge;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * How far a fold reaches. A search by date may pass over revisions whose dates look wrong; a fold destroys, so it goes by
 * the date of each revision.
 *
 * @param last the newest revision up to which all are surely older than the limit; 0 if there is none
 * @param obstacle why the fold leaves later revisions that are dated before the limit; empty if there are none
 */
record FoldRange(long last, String obstacle) {
    static final FoldRange NONE = new FoldRange(0, "");

    /** @param dates of the revisions from 1 on; empty for one that has none */
    static FoldRange before(Instant limit, List<Optional<Instant>> dates, Instant now) {
        Predicate<Optional<Instant>> older = date -> date.filter(limit::isAfter).isPresent();
        int last = 0;
        Instant latest = Instant.MIN;
        for (int index = 0; index < dates.size() && older.test(dates.get(index)); index++) {
            Instant date = dates.get(index).orElseThrow();
            // A date that goes back may hide a revision of today. A later one that is in order shows that it does not.
            if (!date.isBefore(latest) || limit.isAfter(now)) {
                last = index + 1;
                latest = date;
            }
        }
        for (int index = last; index < dates.size(); index++) {
            if (older.test(dates.get(index))) {
                return new FoldRange(last, obstacle(dates, last + 1, index + 1));
            }
        }
        return new FoldRange(last, "");
    }

    private static String obstacle(List<Optional<Instant>> dates, int stop, int older) {
        int newer = older == stop ? stop - 1 : stop;
        return "The fold stops before revision " + stop
                + ", because the dates are out of order, as after an import or a"
                + " clock reset: revision " + newer + " " + described(dates.get(newer - 1)) + ", and revision " + older
                + " " + described(dates.get(older - 1)) + ".";
    }

    private static String described(Optional<Instant> date) {
        return date.map(time -> "is dated " + time.truncatedTo(ChronoUnit.SECONDS))
                .orElse("has no date");
    }
}
