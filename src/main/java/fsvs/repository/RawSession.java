package fsvs.repository;

import fsvs.config.Revision;
import fsvs.content.Blocks;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/** A repository in Subversion's own terms, for code that handles revisions whole and does not look at entries. */
public final class RawSession {
    /** A property of revision 0 that each purge sets anew, since the revisions keep their commit ids. */
    public static final String PURGE_ID = "fsvs:purge-id";

    /** Marks a revision that has lost its changes to a later one, whose number it holds. */
    public static final String FOLDED = "fsvs:folded";

    private final Repository repository;

    /** Some requests. */
    public interface Step<T> {
        T run(SVNRepository session) throws SVNException;
    }

    public RawSession(Repository repository) {
        this.repository = repository;
    }

    public Repository repository() {
        return repository;
    }

    public Monitor monitor() {
        return repository.connection().monitor();
    }

    public <T> T call(Step<T> step) {
        return repository.connection().call(step::run);
    }

    public String uuid() {
        return repository.backend().uuid();
    }

    /** The stored path from the repository's root to the URL. */
    public TreePath path() {
        return TreePath.of(repository.backend().basePath().replaceAll("^/+|/+$", ""));
    }

    /** The stored path from the repository's root to an entry below the URL. */
    public TreePath storedPath(TreePath entry) {
        return path().resolve(TreePath.of(repository.connection().names().encode(entry)));
    }

    /** The entry at a stored path from the repository's root; null if that is not below the URL. */
    public @Nullable TreePath entryAt(TreePath stored) {
        TreePath top = path();
        return top.contains(stored)
                ? repository.connection().names().decode(top.relativize(stored).toString())
                : null;
    }

    /** Which purge last rewrote a local repository; empty if none has, and for a server. */
    public String purgeId() {
        return repository.backend().isLocal() ? MetadataCodec.text(properties(0), PURGE_ID) : "";
    }

    /** As {@link Repository#resolve}, for a bound whose tree is not read, and which a purge may have folded. */
    public long bound(Revision revision) {
        return revision instanceof Revision.Tagged
                ? repository.resolve(revision)
                : new RevisionQueries(repository).numberOf(revision);
    }

    /** Fails for a revision with these properties if a purge has folded it: it shows an older one's tree, or none. */
    public static void requireUnfolded(long revision, Map<String, Bytes> properties) {
        Bytes into = properties.get(FOLDED);
        if (into != null) {
            throw new Failure(
                    "Revision " + revision + " was folded into " + into + " by a purge, so its tree is gone.");
        }
    }

    /** All properties of a revision. */
    public Map<String, Bytes> properties(long revision) {
        return new TreeMap<>(repository.backend().revisionProperties(revision));
    }

    /** Sets properties of a revision, on a server one by one in the map's order. An empty optional removes one. */
    public void changeProperties(long revision, Map<String, Optional<Bytes>> changes) {
        repository.backend().changeRevisionProperties(revision, changes);
    }

    /**
     * Gives a revision that a server has just made the author and date that it was begun with. A local one has them.
     *
     * @return false if the server does not allow that
     */
    public boolean backdate(long revision, Map<String, Bytes> wanted) {
        Map<String, Optional<Bytes>> changes = new TreeMap<>();
        wanted.forEach((name, value) -> changes.put(name, Optional.of(value)));
        changes.keySet().removeIf(name -> repository.backend().isLocal() || !name.startsWith("svn:"));
        try {
            changeProperties(revision, changes);
            return true;
        } catch (RepositoryFailure e) {
            // A server that is gone fails here too, and one that only refuses answers.
            repository.head();
            monitor().debug("import", e.getMessage());
            return false;
        }
    }

    /** Begins a commit with these properties. A server sets the author and the date itself. */
    public ISVNEditor editor(Map<String, Bytes> properties) {
        return call(session -> repository.backend().beginCommit(session, properties));
    }

    /** The stream for the whole new text of a file that is open in an editor. */
    public TextSender text(ISVNEditor editor, String path) {
        return new TextSender(repository.connection(), editor, path, null, Blocks.NONE);
    }

    public static @Nullable SVNPropertyValue value(Optional<Bytes> bytes) {
        return SvnSession.valueOf(bytes);
    }

    /** Gives an editor up. */
    public void abort(ISVNEditor editor) {
        try {
            if (!repository.connection().hasFallenSilent()) {
                editor.abortEdit();
            }
        } catch (SVNException | RuntimeException connectionGone) {
            repository.connection().reset();
        }
    }

    /** The properties that say when a revision was made; none for a time that Subversion cannot hold. */
    public static Map<String, Bytes> dated(Instant time) {
        return time.isBefore(Instant.EPOCH) || time.isAfter(Instant.parse("9999-01-01T00:00:00Z"))
                ? Map.of()
                : Map.of(SVNRevisionProperty.DATE, Bytes.of(TimeCodec.micros(time)));
    }
}
