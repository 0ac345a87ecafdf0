package fsvs.internal.feature.history;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.svn.log.PastEntry;
import fsvs.internal.svn.log.UrlHistory;
import fsvs.repository.Internals;
import fsvs.repository.Repository;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToLongBiFunction;
import org.jspecify.annotations.Nullable;

/** The pasts of a copy's URLs. What is read from them is valid until it is closed. */
public final class UrlHistories implements AutoCloseable {
    private final WorkingCopy copy;
    private final @Nullable UrlSpec selected;
    private final Map<Integer, UrlHistory> open = new HashMap<>();

    /** @param selected the one URL to ask; null for all */
    public UrlHistories(WorkingCopy copy, @Nullable UrlSpec selected) {
        this.copy = copy;
        this.selected = selected;
    }

    WorkingCopy copy() {
        return copy;
    }

    /** Those that are asked, highest priority first. */
    List<UrlSpec> urls() {
        return selected == null ? copy.open().urls().required() : List.of(selected);
    }

    UrlHistory of(UrlSpec url) {
        return open.computeIfAbsent(
                url.number(), number -> UrlHistory.of(copy.open().remotes().of(url)));
    }

    public VersionTexts texts() {
        return new VersionTexts(copy.open().fetcher(), copy.monitor());
    }

    /**
     * The number of a revision in each URL. A number may be too high for some, which then have their newest, but not for all.
     */
    Map<UrlSpec, Long> resolve(Revision revision) {
        return numbers(revision, copy.open().remotes()::resolve);
    }

    /** As {@link #resolve}, for an end of a range, which a purge may have folded. */
    Map<UrlSpec, Long> bound(Revision revision) {
        return numbers(revision, copy.open().remotes()::bound);
    }

    private Map<UrlSpec, Long> numbers(Revision revision, ToLongBiFunction<UrlSpec, Revision> resolver) {
        long newest = urls().stream()
                .mapToLong(url -> of(url).repository().head())
                .max()
                .orElseThrow();
        Map<UrlSpec, Long> numbers = new LinkedHashMap<>();
        for (UrlSpec url : urls()) {
            Repository repository = of(url).repository();
            numbers.put(
                    url,
                    revision instanceof Revision.Numbered(long number) && number <= newest && number > repository.head()
                            ? repository.head()
                            : resolver.applyAsLong(url, revision));
        }
        return numbers;
    }

    /** As {@link #resolve}, for the tree as a whole: a joined host has its bases as it had them then. */
    Map<UrlSpec, Long> resolveTree(Revision revision) {
        return selected == null && copy.options().isOn(Option.JOINED)
                ? copy.open().urls().at(copy.open().remotes().resolve(revision))
                : resolve(revision);
    }

    /** The size that status shows for a version. */
    long sizeOf(RemoteNode version) {
        if (version.entry().content() instanceof Content.Symlink link) {
            return link.target().length();
        }
        UrlSpec url = requireNonNull(copy.urls().numbered(version.url()));
        return version.entry().kind() == Kind.FILE ? of(url).size(version.source(), version.revision()) : 0;
    }

    boolean isLowest(UrlSpec url) {
        return copy.open().urls().all().getLast().equals(url);
    }

    /** What the URLs of lower priority had at a path when one URL's repository made a revision; null for nothing. */
    Function<TreePath, @Nullable PastEntry> beneath(UrlSpec url, long revision) {
        List<UrlSpec> all = copy.open().urls().all();
        List<UrlSpec> lower = all.subList(all.indexOf(url) + 1, all.size());
        Map<UrlSpec, Long> then = new HashMap<>();
        return path -> {
            for (UrlSpec other : lower) {
                long number = then.computeIfAbsent(
                        other,
                        key -> new Internals(of(key).repository()).contemporaryOf(of(url).repository(), revision));
                PastEntry version = of(other).at(path, number);
                if (version != null) {
                    return version;
                }
            }
            return null;
        };
    }

    @Override
    public void close() {
        open.values().forEach(UrlHistory::close);
    }
}
