package fsvs.internal.feature.history;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.LayerStack;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.remote.Layers;
import fsvs.internal.copy.remote.LowerLayers;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.remote.RevisionDiff;
import fsvs.internal.svn.history.PastEntry;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.internal.svn.log.PastRevision;
import fsvs.repository.Repository;
import fsvs.tree.Cached;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongBiFunction;
import org.jspecify.annotations.Nullable;

/** The histories of a copy's URLs. What is read from them is valid until this is closed. */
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

    /** The URLs that are asked, highest priority first. */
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
            boolean beyondHead = revision instanceof Revision.Numbered(long number)
                    && number <= newest
                    && number > repository.head();
            numbers.put(url, beyondHead ? repository.head() : resolver.applyAsLong(url, revision));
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
        return version.entry().kind() == Kind.FILE ? of(url).reader().size(version.source(), version.revision()) : 0;
    }

    boolean isLowest(UrlSpec url) {
        return copy.open().urls().all().getLast().equals(url);
    }

    /** The URLs that are asked, at some revisions. One that was selected shows all that it has. */
    LayerStack<Layers.Layer> layers(Map<UrlSpec, Long> revisions) {
        if (selected != null) {
            return LayerStack.of(
                    List.of(new Layers.Layer(selected, requireNonNull(revisions.get(selected)))),
                    none -> Layering.NONE);
        }
        Map<Integer, Long> numbers = new HashMap<>();
        revisions.forEach((url, number) -> numbers.put(url.number(), number));
        return Layers.at(copy.open().remotes(), numbers).stack();
    }

    /** The changes of a revision of one URL, as the tree with the URLs below it saw them. */
    RevisionDiff diff(UrlSpec url, PastRevision event) {
        return new RevisionDiff(of(url), event, isLowest(url) ? LowerLayers.NONE : new Beneath(url, event.revision()));
    }

    /** The URLs of lower priority as they were when one URL's repository made a revision. */
    private final class Beneath implements LowerLayers {
        private final UrlSpec url;
        private final Cached<LayerStack<Layers.Layer>> stack;

        Beneath(UrlSpec url, long revision) {
            this.url = url;
            this.stack = new Cached<>(() -> {
                List<UrlSpec> all = copy.open().urls().all();
                Map<Integer, Long> then = new HashMap<>();
                for (UrlSpec lower : all.subList(all.indexOf(url) + 1, all.size())) {
                    then.put(lower.number(), of(lower).repository().contemporaryOf(of(url).repository(), revision));
                }
                return Layers.at(copy.open().remotes(), then).stack();
            });
        }

        @Override
        public @Nullable PastEntry at(TreePath path, long revision) {
            return copy.open().remotes().layering(url, revision).hides(path)
                    ? null
                    : stack.get().find(path, layer -> of(layer.url()).at(path, layer.revision()));
        }
    }

    @Override
    public void close() {
        open.values().forEach(UrlHistory::close);
    }
}
