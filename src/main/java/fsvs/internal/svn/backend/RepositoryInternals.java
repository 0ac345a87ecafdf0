package fsvs.internal.svn.backend;

import fsvs.internal.svn.session.DiffCollector;
import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What this program's own code needs of a {@code Repository}. It is declared here, and inherited, so that the offered
 * class names no internal type in a member of its own.
 *
 * @param <N> the decoded node, whose type lies in the offered package above this one
 */
public abstract class RepositoryInternals<N> {
    private final Source<N> source;

    /** The connection behind a repository. */
    public interface Source<N> {
        RepositoryBackend backend();

        NodeDecoder<N> decoder(long revision, Function<TreePath, @Nullable N> known);
    }

    /** Decodes nodes of one revision. For those that are added, the texts of links and devices are fetched together. */
    public interface NodeDecoder<N> {
        N decode(StoredNode node);

        void add(StoredNode node);

        /** Adds what a reported difference makes of the known version. */
        void add(DiffCollector.Item item);

        NavigableMap<TreePath, N> finish();
    }

    protected RepositoryInternals(Source<N> source) {
        this.source = source;
    }

    /** It fails, naming the cause, for a local repository that cannot be used. */
    public final RepositoryBackend backend() {
        return source.backend();
    }

    /** @param known the caller's version of a path, which saves reading a link again */
    public final NodeDecoder<N> decoder(long revision, Function<TreePath, @Nullable N> known) {
        return source.decoder(revision, known);
    }

    /** Runs one request with a reader of its own. */
    public final <T extends @Nullable Object> T ask(Function<TreeReader, T> request) {
        try (TreeReader reader = backend().reader()) {
            return request.apply(reader);
        }
    }

    /** As {@link #ask}, for a request without a result. */
    public final void withReader(Consumer<TreeReader> request) {
        try (TreeReader reader = backend().reader()) {
            request.accept(reader);
        }
    }

    /** Passes on what was added or altered since a tree that the caller has, and returns the tops of what was deleted. */
    public final Set<TreePath> compare(Map<String, Long> report, long revision, Consumer<DiffCollector.Item> receiver) {
        SvnSession session = backend().session();
        DiffCollector collector = new DiffCollector(session.names(), session.monitor(), false, receiver);
        withReader(reader -> reader.compare(report, revision, collector));
        return collector.deleted();
    }
}
