package fsvs.history;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.repository.Tags;
import fsvs.repository.past.Chronicle;
import fsvs.repository.past.PastRevision;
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
public final class Show {
    private Show() {}

    /**
     * A number is just that revision, in each URL that it changed. Anything else names a state of the tree, and stands for
     * the last revision up to it that changed the scope and was not made for a tag.
     */
    public static List<Logged> of(Archive archive, Revision revision, Scope scope) {
        List<Logged> found = new ArrayList<>();
        archive.resolve(revision).forEach((url, number) -> {
            Logged one = revision instanceof Revision.Numbered(long asked)
                    ? exactly(archive, url, asked, scope)
                    : lastUpTo(archive, url, number, scope);
            if (one != null) {
                found.add(one);
            }
        });
        boolean exact = revision instanceof Revision.Numbered;
        if (found.isEmpty()
                || found.stream()
                        .allMatch(one -> !scope.tops().contains(TreePath.ROOT)
                                && one.changes().get().isEmpty())) {
            scope.tops().forEach(top -> requireEverVersioned(archive, top));
        }
        if (found.isEmpty()) {
            throw new Failure(
                    revision instanceof Revision.Numbered(long number)
                            ? "Revision " + number + " did not change "
                                    + archive.urls().stream()
                                            .map(UrlSpec::shown)
                                            .collect(Collectors.joining(" or ")) + "."
                            : "Nothing had been committed by then.");
        }
        return exact
                ? found
                : List.of(Collections.max(found, (one, other) -> one.time().compareTo(other.time())));
    }

    /** Fails for a path that no URL has or had. */
    static void requireEverVersioned(Archive archive, TreePath path) {
        if (archive.urls().stream()
                .map(archive::of)
                .noneMatch(past -> new Trail(past, path, past.repository().head(), 0).hasNext())) {
            throw new History.Missing("\"" + path.dotted() + "\" is not in any revision.");
        }
    }

    private static @Nullable Logged exactly(Archive archive, UrlSpec url, long number, Scope scope) {
        Chronicle chronicle = archive.of(url);
        if (number > chronicle.repository().head()) {
            return null;
        }
        Trail trail = new Trail(chronicle, TreePath.ROOT, number, number);
        return trail.hasNext() ? Logged.of(archive, url, trail.next(), scope) : null;
    }

    private static @Nullable Logged lastUpTo(Archive archive, UrlSpec url, long number, Scope scope) {
        Logged last = null;
        for (TreePath top : scope.tops()) {
            for (Trail trail = new Trail(
                            archive.of(url),
                            top,
                            number,
                            last == null ? 0 : last.event().revision() + 1);
                    trail.hasNext(); ) {
                Logged next = Logged.of(archive, url, trail.next(), scope);
                if (top.isRoot()
                        ? !isForATag(archive.of(url), next.event())
                        : !next.changes().get().isEmpty()) {
                    last = next;
                    break;
                }
            }
        }
        return last;
    }

    private static boolean isForATag(Chronicle chronicle, PastRevision event) {
        return event.touches().size() == 1
                && event.touches().getFirst().path().isRoot()
                && Tags.changeIn(chronicle.repository(), event.revision());
    }
}
