package fsvs.repository;

import fsvs.config.Revision;
import fsvs.internal.svn.encoding.NameCodec;
import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.internal.svn.fsfs.StoredNodes;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.tmatesoft.svn.core.SVNDirEntry;
import org.tmatesoft.svn.core.SVNLogEntry;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.SVNRevisionProperty;
import org.tmatesoft.svn.core.io.SVNRepository;

/** What a repository says of its revisions, as against their trees. */
final class RevisionQueries {
    private static final List<String> LOGGED =
            List.of(SVNRevisionProperty.AUTHOR, SVNRevisionProperty.DATE, SVNRevisionProperty.LOG, LogEntry.COMMIT_ID);

    private final Repository repository;
    private final SVNRepository session;
    private final NameCodec names;

    RevisionQueries(Repository repository) {
        this.repository = repository;
        this.session = repository.session();
        this.names = repository.names();
    }

    /** As {@link Repository#resolve}. */
    long resolve(Revision revision, Supplier<List<Repository>> tagHolders) {
        // A switch over types would generate a class at every start.
        if (revision instanceof Revision.Tagged tag) {
            return Tags.resolve(repository, tag.name(), tagHolders.get());
        }
        long number = numberOf(revision);
        if (number > 0 && !(revision instanceof Revision.Head)) {
            RawSession.requireUnfolded(number, properties(number));
        }
        return number;
    }

    /** Of any revision but a tag. */
    long numberOf(Revision revision) {
        if (revision instanceof Revision.Dated dated) {
            return new RevisionDates(repository, repository.connection().folder()).revisionAt(dated.time());
        }
        long head = repository.head();
        long number = revision instanceof Revision.Numbered numbered ? numbered.number() : head;
        if (number > head) {
            throw new Failure(
                    "No such revision " + number + " in " + repository.url().shown() + "; the newest is " + head + ".");
        }
        return number;
    }

    /** As {@link Internals#contemporaryOf}. */
    long contemporaryOf(Repository other, long revision) {
        if (other.connection().uuid().equals(repository.connection().uuid())) {
            return Math.min(revision, repository.head());
        }
        Instant time = TimeCodec.parse(new RevisionQueries(other)
                .properties(revision)
                .getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY)
                .toString());
        if (time == null) {
            throw new Failure("Revision " + revision + " of " + other.url().shown()
                    + " has no date, so nothing tells what " + repository.url().shown() + " held then.");
        }
        return repository.resolve(new Revision.Dated(time));
    }

    /** As {@link Repository#log}. */
    void log(TreePath path, long from, long to, long limit, boolean withChanges, Consumer<LogEntry> receiver) {
        try (StoredNodes local =
                withChanges && repository.url().localPath() != null ? repository.storedNodes() : null) {
            String base = repository.call(() -> session.getRepositoryPath(""));
            repository.call(() -> session.log(
                    new String[] {names.encode(path)},
                    from,
                    to,
                    withChanges && local == null,
                    false,
                    limit,
                    false,
                    LOGGED.toArray(String[]::new),
                    entry -> receiver.accept(logEntry(
                            entry,
                            below(base, local == null ? changesOf(entry) : local.changes(entry.getRevision()))))));
        }
    }

    private static Map<String, Character> changesOf(SVNLogEntry entry) {
        Map<String, Character> changes = new HashMap<>();
        entry.getChangedPaths().forEach((changed, how) -> changes.put(changed, how.getType()));
        return changes;
    }

    private SortedMap<TreePath, Character> below(String base, Map<String, Character> all) {
        String prefix = base.endsWith("/") ? base : base + "/";
        SortedMap<TreePath, Character> changes = new TreeMap<>();
        all.forEach((changed, letter) -> {
            if (changed.startsWith(prefix) || changed.equals(base)) {
                changes.put(names.decode(changed.substring(Math.min(changed.length(), prefix.length()))), letter);
            }
        });
        return changes;
    }

    private static LogEntry logEntry(SVNLogEntry entry, SortedMap<TreePath, Character> changes) {
        Function<String, String> text = name -> {
            SVNPropertyValue value = entry.getRevisionProperties().getSVNPropertyValue(name);
            return value == null ? "" : OsText.decode(SVNPropertyValue.getPropertyAsBytes(value));
        };
        return new LogEntry(
                entry.getRevision(),
                text.apply(SVNRevisionProperty.AUTHOR),
                text.apply(SVNRevisionProperty.DATE),
                text.apply(SVNRevisionProperty.LOG),
                changes,
                text.apply(LogEntry.COMMIT_ID));
    }

    /** As {@link Repository#landmark}. */
    Landmark landmark(long revision) {
        long changed = lastChange(revision);
        Map<String, Bytes> all = changed < 0 ? Map.of() : properties(changed);
        return new Landmark(
                revision,
                changed,
                all.getOrDefault(SVNRevisionProperty.DATE, Bytes.EMPTY).toString(),
                all.getOrDefault(LogEntry.COMMIT_ID, Bytes.EMPTY).toString());
    }

    private long lastChange(long revision) {
        if (repository.url().localPath() == null) {
            return repository.call(() -> Optional.ofNullable(session.info("", revision))
                    .map(SVNDirEntry::getRevision)
                    .orElse(-1L));
        }
        try (StoredNodes nodes = repository.storedNodes()) {
            NodeRevision top = nodes.find(TreePath.ROOT, revision);
            return top == null ? -1 : top.revision();
        }
    }

    Map<String, Bytes> properties(long revision) {
        RepositoryFolder folder = repository.connection().folder();
        Map<String, Bytes> loose = folder == null ? null : folder.looseProperties(revision);
        if (loose != null) {
            return loose;
        }
        while (true) {
            try {
                return Repository.bytesOf(repository.call(() -> session.getRevisionProperties(revision, null)));
            } catch (RepositoryFailure e) {
                if (!e.isBesidePack()) {
                    throw e;
                }
            }
        }
    }
}
