package fsvs.internal.feature.purge;

import fsvs.repository.LogEntry;
import fsvs.repository.Repository;
import fsvs.repository.Tags;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** The revisions that a fold must spare, because a tag names them. */
final class TaggedRevisions {
    private TaggedRevisions() {}

    /** By tag, the commit that it stands for, where that is older than a revision. */
    static SortedMap<String, Long> before(Repository repository, long limit) {
        SortedMap<String, Long> tagged = new TreeMap<>();
        Tags tags = new Tags(repository);
        for (String name : tags.names()) {
            tags.revisionOf(name).ifPresent(revision -> tagged.put(name, lastChange(repository, revision)));
        }
        tagged.values().removeIf(revision -> revision < 1 || revision >= limit);
        return tagged;
    }

    /** A tag knows its revision by the last commit that changed a path. */
    private static long lastChange(Repository repository, long revision) {
        for (long last = repository.landmark(revision).changed();
                last > 0;
                last = repository.landmark(last - 1).changed()) {
            List<LogEntry> entries = new ArrayList<>();
            repository.log(TreePath.ROOT, last, last, 1, true, entries::add);
            if (entries.stream().anyMatch(entry -> !entry.changes().isEmpty())) {
                return last;
            }
        }
        return 0;
    }
}
