package fsvs.internal.feature.history;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.PastRevision;
import fsvs.repository.Tags;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.History;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the one revision that a user means, with what it did. */
public final class ShownRevision {
    private ShownRevision() {}

    /**
     * A number is just that revision, in each URL that it changed. Anything else names a state of the tree, and stands for
     * the last revision up to it that changed the scope and was not made for a tag.
     */
    public static List<LogResult> of(UrlHistories histories, Revision revision, Scope scope) {
        List<LogResult> found = new ArrayList<>();
        histories.resolve(revision).forEach((url, number) -> {
            LogResult one = revision instanceof Revision.Numbered(long asked)
                    ? exactly(histories, url, asked, scope)
                    : lastUpTo(histories, url, number, scope);
            if (one != null) {
                found.add(one);
            }
        });
        boolean exact = revision instanceof Revision.Numbered;
        if (found.isEmpty()
                || found.stream()
                        .allMatch(one -> !scope.tops().contains(TreePath.ROOT)
                                && one.changes().get().isEmpty())) {
            scope.tops().forEach(top -> requireEverVersioned(histories, top));
        }
        if (found.isEmpty()) {
            String urls = histories.urls().stream().map(UrlSpec::shown).collect(Collectors.joining(" or "));
            throw new Failure(
                    revision instanceof Revision.Numbered(long number)
                            ? "Revision " + number + " did not change " + urls + "."
                            : "Nothing had been committed by then.");
        }
        return exact
                ? found
                : List.of(Collections.max(found, (one, other) -> one.time().compareTo(other.time())));
    }

    /** Fails for a path that no URL has or had. */
    static void requireEverVersioned(UrlHistories histories, TreePath path) {
        if (histories.urls().stream()
                .map(histories::of)
                .noneMatch(past -> new PathLog(past, path, past.repository().head(), 0).hasNext())) {
            throw new History.Missing("\"" + path.dotted() + "\" is not in any revision.");
        }
    }

    private static @Nullable LogResult exactly(UrlHistories histories, UrlSpec url, long number, Scope scope) {
        UrlHistory history = histories.of(url);
        if (number > history.repository().head()) {
            return null;
        }
        PathLog pathLog = new PathLog(history, TreePath.ROOT, number, number);
        return pathLog.hasNext() ? LogResult.of(histories, url, pathLog.next(), scope) : null;
    }

    private static @Nullable LogResult lastUpTo(UrlHistories histories, UrlSpec url, long number, Scope scope) {
        LogResult last = null;
        for (TreePath top : scope.tops()) {
            for (PathLog pathLog = new PathLog(
                            histories.of(url),
                            top,
                            number,
                            last == null ? 0 : last.event().revision() + 1);
                    pathLog.hasNext(); ) {
                LogResult next = LogResult.of(histories, url, pathLog.next(), scope);
                if (top.isRoot()
                        ? !isForATag(histories.of(url), next.event())
                        : !next.changes().get().isEmpty()) {
                    last = next;
                    break;
                }
            }
        }
        return last;
    }

    private static boolean isForATag(UrlHistory history, PastRevision event) {
        return event.changedPaths().size() == 1
                && event.changedPaths().getFirst().path().isRoot()
                && Tags.changeIn(history.repository(), event.revision());
    }
}
