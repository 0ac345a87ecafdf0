package fsvs.internal.copy.state;

import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Decides which of the entries that some steps replace or remove have to be saved first. That is every one of which it is
 * not known that the repository, as it is now, can give back exactly those bytes.
 */
record OnlyCopyGuard(Supplier<CopyState> view, AllowedLoss loss) {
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
            case AllowedLoss.Paths(Set<TreePath> paths) -> paths.contains(found.path()) || isInRepository(found);
            case AllowedLoss.Edits _ -> canGiveBack(view.get().record(found.path()));
            case AllowedLoss.NoCopyAtAll _ -> false;
        };
    }

    private boolean isInRepository(Found found) {
        CopyState copy = view.get();
        Tracked record = copy.record(found.path());
        return copy.hasBaseContent(record, found) && canGiveBack(record);
    }

    /** Whether fetching a record's base yields its content. */
    private boolean canGiveBack(Tracked record) {
        CopyState copy = view.get();
        RemoteNode base = copy.baseOf(record);
        if (base == null || copy.urls().numbered(base.url()) == null) {
            return false;
        }
        // Opening it checks that it still holds the history which the record describes.
        copy.remotes().of(base.url());
        return !(base.entry().content() instanceof Content.File(Md5 md5))
                || md5.equals(base.node().stored())
                || (base.entry().metadata().has(Attribute.UPDATE_PIPE)
                        && base.entry().content().equals(copy.fetcher().fetched(base)));
    }
}
