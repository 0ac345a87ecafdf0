package fsvs.workingcopy;

import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/**
 * Decides which of the entries that some steps replace or remove have to be saved first. That is every one of which it is
 * not known that the repository, as it is now, can give back exactly those bytes.
 */
final class Safekeeping {
    private final WorkingCopy copy;
    private final Loss loss;

    /** What the command line has asked to lose. */
    sealed interface Loss {
        Loss NOTHING = new Paths(Set.of());

        /** These entries, whatever they hold. */
        record Paths(Set<TreePath> paths) implements Loss {}

        /** The edits to versioned entries. What a commit-pipe kept out of the repository is no edit. */
        record Edits() implements Loss {}

        /** Nothing, and the repository is not asked: whatever is replaced is saved. */
        record NoCopyAtAll() implements Loss {}
    }

    Safekeeping(WorkingCopy copy, Loss loss) {
        this.copy = copy;
        this.loss = loss;
    }

    List<Found> onlyCopies(Collection<Step> steps) {
        List<Found> entries = new ArrayList<>();
        for (Step step : steps) {
            Found found = step.expected();
            if (found != null && destroys(step, found) && !mayGo(found)) {
                entries.add(found);
            }
        }
        return entries;
    }

    private boolean destroys(Step step, Found found) {
        if (found.isDirectory() || step instanceof Step.Adjust) {
            return false;
        }
        return !(step instanceof Step.Put put
                && put.checked()
                && found.isContentAtHand()
                && found.content().equals(put.wanted().content()));
    }

    private boolean mayGo(Found found) {
        return switch (loss) {
            case Loss.Paths(Set<TreePath> paths) -> paths.contains(found.path()) || isInRepository(found);
            case Loss.Edits _ -> canGiveBack(copy.record(found.path()));
            case Loss.NoCopyAtAll _ -> false;
        };
    }

    private boolean isInRepository(Found found) {
        Tracked record = copy.record(found.path());
        return copy.comparison().hasBaseContent(record, found, true) && canGiveBack(record);
    }

    /** Whether fetching a record's base yields its content. */
    private boolean canGiveBack(Tracked record) {
        Remote base = Remote.baseOf(record, copy);
        if (base == null || copy.urls().numbered(base.url()) == null) {
            return false;
        }
        // Opening it checks that it still holds the history which the record describes.
        copy.remotes().of(base.url());
        return !(base.entry().content() instanceof Content.File(Md5 md5))
                || md5.equals(base.node().stored())
                || (base.entry().metadata().has(Attribute.UPDATE_PIPE)
                        && base.entry().content().equals(Fetcher.fetched(copy, base)));
    }
}
