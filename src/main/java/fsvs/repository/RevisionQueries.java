package fsvs.repository;

import fsvs.config.Revision;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.TimeCodec;
import fsvs.internal.svn.log.LogRequest;
import fsvs.internal.svn.log.PastRevision;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.tmatesoft.svn.core.SVNRevisionProperty;

/** What a repository says of its revisions, as against their trees. */
final class RevisionQueries {
    private final Repository repository;

    RevisionQueries(Repository repository) {
        this.repository = repository;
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
            return new RevisionDates(repository).revisionAt(dated.time());
        }
        long head = repository.head();
        long number = revision instanceof Revision.Numbered numbered ? numbered.number() : head;
        if (number > head) {
            throw new Failure(
                    "No such revision " + number + " in " + repository.url().shown() + "; the newest is " + head + ".");
        }
        return number;
    }

    /** As {@link Repository#contemporaryOf}. */
    long contemporaryOf(Repository other, long revision) {
        if (other.backend().uuid().equals(repository.backend().uuid())) {
            return Math.min(revision, repository.head());
        }
        Instant time = TimeCodec.parse(other.backend()
                .revisionProperties(revision)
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
        long first = from < 0 ? repository.head() : from;
        long last = to < 0 ? repository.head() : to;
        boolean ascending = first < last;
        long oldest = Math.min(first, last);
        LogRequest request = new LogRequest(path, Math.max(first, last), oldest, ascending ? 0 : limit, withChanges);
        repository.withReader(reader -> {
            Stream<PastRevision> log = StreamSupport.stream(
                            Spliterators.spliteratorUnknownSize(reader.log(request), Spliterator.ORDERED), false)
                    .takeWhile(past -> past.revision() >= oldest);
            (ascending ? log.toList().reversed().stream() : log)
                    .limit(limit == 0 ? Long.MAX_VALUE : limit)
                    .forEach(past -> receiver.accept(new LogEntry(
                            past.revision(),
                            past.author(),
                            past.date(),
                            past.message(),
                            withChanges ? past.letters(change -> !change.aboveUrl()) : new TreeMap<>(),
                            past.commitId())));
        });
    }

    /** As {@link Repository#landmark}. */
    Landmark landmark(long revision) {
        long changed = repository.ask(reader -> reader.lastChange(revision));
        Map<String, Bytes> all = changed < 0 ? Map.of() : properties(changed);
        String date = MetadataCodec.text(all, SVNRevisionProperty.DATE);
        return new Landmark(revision, changed, date, MetadataCodec.text(all, LogEntry.COMMIT_ID));
    }

    private Map<String, Bytes> properties(long revision) {
        return repository.backend().revisionProperties(revision);
    }
}
