package fsvs.internal.svn.log;

import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.fsfs.writer.LocalCommit;
import fsvs.tree.Bytes;
import fsvs.tree.Cached;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/** One revision in the log of a path. */
public final class PastRevision {
    private final long revision;
    private final @Nullable TreePath path;
    private final Supplier<Map<String, Bytes>> properties;
    private final Supplier<List<LoggedPath>> changedPaths;

    PastRevision(
            long revision,
            @Nullable TreePath path,
            Supplier<Map<String, Bytes>> properties,
            Supplier<List<LoggedPath>> changedPaths) {
        this.revision = revision;
        this.path = path;
        this.properties = new Cached<>(properties);
        this.changedPaths = new Cached<>(changedPaths);
    }

    public long revision() {
        return revision;
    }

    /** The name that the path had then; null if it lay outside the URL. */
    public @Nullable TreePath path() {
        return path;
    }

    /** This revision as part of the log of another path. */
    public PastRevision of(TreePath other) {
        return new PastRevision(revision, other, properties, changedPaths);
    }

    /** All that it changed below the URL, in path order. */
    public List<LoggedPath> changedPaths() {
        return changedPaths.get();
    }

    /** One of the revision's properties; empty if it lacks that. */
    public String property(String name) {
        return MetadataCodec.text(properties.get(), name);
    }

    public String author() {
        return property(SVNRevisionProperty.AUTHOR);
    }

    /** As Subversion writes it. */
    public String date() {
        return property(SVNRevisionProperty.DATE);
    }

    public String message() {
        return property(SVNRevisionProperty.LOG);
    }

    /** The id that fsvs gave the commit; empty for other clients' revisions. */
    public String commitId() {
        return property(LocalCommit.COMMIT_ID);
    }

    /** The changed paths that pass a test, each with A, D, M or R. */
    public SortedMap<TreePath, Character> letters(Predicate<LoggedPath> wanted) {
        SortedMap<TreePath, Character> letters = new TreeMap<>();
        changedPaths().stream()
                .filter(wanted)
                .forEach(change -> letters.put(change.path(), change.stored().action()));
        return letters;
    }
}
