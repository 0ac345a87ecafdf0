package fsvs.internal.engine.commit;

import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.remote.Layers;
import fsvs.internal.copy.remote.RelativeUrls;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.repository.Repository;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Cached;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * The bases of the URL that a commit goes to, as this copy has taken them. For a URL without any, nothing is asked of a
 * repository.
 */
public final class BaseLayers {
    private final CopyState copy;
    private final UrlSpec host;
    private final List<UrlSpec> urls;
    private final Layering stored;
    private final Cached<Layers> layers;
    private final Map<TreePath, Optional<RemoteNode>> asked = new HashMap<>();
    private final Map<UrlSpec, Long> taken = new HashMap<>();

    /** @param head the revision of the host's URL that the commit is checked against */
    public BaseLayers(CopyState copy, UrlSpec host, long head) {
        this.copy = copy;
        this.host = host;
        this.urls = copy.urls().basesOf(host);
        this.stored = urls.isEmpty() ? Layering.NONE : copy.remotes().layering(host, head);
        this.layers = new Cached<>(() -> Layers.below(copy.remotes(), host, copy.revisions()));
    }

    public List<UrlSpec> urls() {
        return urls;
    }

    /** The layering that the host's URL stores now. */
    public Layering stored() {
        return stored;
    }

    boolean isJoined() {
        return !urls.isEmpty() && (stored.joined() || copy.place().options().isOn(Option.JOINED));
    }

    /** Whether an entry comes from one of the bases. */
    boolean supply(Tracked record) {
        return record.isVersioned() && urls.stream().anyMatch(url -> url.number() == record.url());
    }

    /** What the bases have at a path, even if the host hides it; null for nothing. */
    public @Nullable RemoteNode at(TreePath path) {
        return urls.isEmpty()
                ? null
                : asked.computeIfAbsent(
                                path, key -> Optional.ofNullable(layers.get().find(path)))
                        .orElse(null);
    }

    /** Fetches the bases' versions of several paths in one request. None of the paths may lie in another. */
    void expect(SortedSet<TreePath> paths) {
        if (!paths.isEmpty()) {
            Map<TreePath, RemoteNode> found = layers.get().findAll(paths);
            paths.forEach(path -> asked.put(path, Optional.ofNullable(found.get(path))));
        }
    }

    /** Whether two versions are the same but for the mtime. Versions with a pipe never count as the same. */
    public static boolean areAlike(Entry one, Entry other) {
        return one.content().equals(other.content())
                && one.metadata().sameFields(other.metadata())
                && !one.metadata().has(Attribute.COMMIT_PIPE)
                && !one.metadata().has(Attribute.UPDATE_PIPE);
    }

    /** The layering that the host's URL should store for this copy now. */
    public Layering current(NavigableSet<TreePath> lacks) {
        if (urls.isEmpty()) {
            return stored;
        }
        List<Layering.Below> all = new ArrayList<>();
        for (UrlSpec base : urls) {
            long revision = taken.computeIfAbsent(base, this::revisionOf);
            String address = RelativeUrls.relative(host, base);
            all.add(new Layering.Below(base.name(), base.priority(), base.target(), revision, address));
        }
        NavigableSet<TreePath> settings = copy.urls().settings();
        return new Layering(isJoined(), host.name(), host.priority(), all, lacks, settings);
    }

    /** The revision to store for a base: the last that changed it, so that unrelated commits change nothing here. */
    private long revisionOf(UrlSpec base) {
        long revision = copy.ledger().header().revisionOf(base.number());
        long remembered = stored.below(host, base).map(Layering.Below::revision).orElse(0L);
        if (revision == 0 || revision == remembered) {
            return revision;
        }
        Repository repository = copy.remotes().of(base);
        long changed = repository.landmark(revision).changed();
        boolean usable = changed == remembered
                || changed == revision
                || (changed > 0 && repository.exists(TreePath.ROOT, changed));
        return usable ? changed : revision;
    }

    /** Whether a new layering differs enough from the stored one to be worth a revision of its own. */
    boolean isNews(Layering next) {
        return !next.lacks().equals(stored.lacks())
                || (next.joined() && !next.text().equals(stored.text()));
    }
}
