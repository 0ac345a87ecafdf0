package fsvs.internal.svn.log;

import fsvs.internal.svn.fsfs.writer.LocalCommit;
import fsvs.repository.LogEntry;
import fsvs.tree.Bytes;
import fsvs.tree.Cached;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/** One revision in the log of a path. */
public final class PastRevision {
    private final long revision;
    private final @Nullable TreePath path;
    private final Supplier<Map<String, Bytes>> properties;
    private final Supplier<List<LoggedPath>> touches;

    PastRevision(
            long revision,
            @Nullable TreePath path,
            Supplier<Map<String, Bytes>> properties,
            Supplier<List<LoggedPath>> touches) {
        this.revision = revision;
        this.path = path;
        this.properties = new Cached<>(properties);
        this.touches = new Cached<>(touches);
    }

    public long revision() {
        return revision;
    }

    /** The name that the path had then; null if it lay outside the URL. */
    public @Nullable TreePath path() {
        return path;
    }

    /** The same revision in the log of another path. */
    public PastRevision of(TreePath other) {
        return new PastRevision(revision, other, properties, touches);
    }

    /** All that it changed below the URL, in path order. */
    public List<LoggedPath> touches() {
        return touches.get();
    }

    /** One of the revision's properties; empty if it lacks that. */
    public String property(String name) {
        return properties.get().getOrDefault(name, Bytes.EMPTY).toString();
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

    /** With the changed paths, which may take reading. */
    public LogEntry withChanges() {
        SortedMap<TreePath, Character> changes = new TreeMap<>();
        touches().forEach(touch -> changes.put(touch.path(), touch.stored().action()));
        return entry(changes);
    }

    public LogEntry withoutChanges() {
        return entry(Collections.emptySortedMap());
    }

    private LogEntry entry(SortedMap<TreePath, Character> changes) {
        return new LogEntry(revision, author(), date(), message(), changes, property(LocalCommit.COMMIT_ID));
    }
}
