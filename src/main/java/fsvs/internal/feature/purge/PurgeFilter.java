package fsvs.internal.feature.purge;

import fsvs.internal.feature.vendor.RecordRewrite;
import fsvs.internal.guard.secrets.PurgeRecord;
import fsvs.internal.svn.transfer.HistoryFilter;
import fsvs.repository.RawSession;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;

/** What a purge leaves out of a repository, and what it writes down about that. */
final class PurgeFilter implements HistoryFilter {
    private final RelatedPaths related;
    private final long firstKept;
    private final NavigableSet<Long> tagged;
    private final Set<TreePath> banned;
    private final RecordRewrite packages;
    private final String id = UUID.randomUUID().toString();

    /**
     * @param firstKept the revisions before it are folded, but for the tagged ones
     * @param banned from the repository's root, what is not to be sent again
     */
    PurgeFilter(
            RelatedPaths related, long firstKept, Collection<Long> tagged, Set<TreePath> banned, RawSession session) {
        this.related = related;
        this.firstKept = firstKept;
        this.tagged = new TreeSet<>(tagged);
        this.banned = banned;
        this.packages = new RecordRewrite(
                session.repository(), path -> related.hidesAtAnyTime(session.storedPath(path)), this::keeps);
    }

    @Override
    public boolean keeps(long revision) {
        return revision >= firstKept || tagged.contains(revision);
    }

    @Override
    public boolean hides(TreePath path, long revision) {
        return related.hides(path, revision);
    }

    @Override
    public boolean hidesBelow(TreePath directory) {
        return related.hidesBelow(directory);
    }

    @Override
    public Map<String, Bytes> properties(long revision, Map<String, Bytes> original) {
        Map<String, Bytes> properties = new TreeMap<>(original);
        if (revision == 0) {
            properties.putAll(PurgeRecord.of("", original).next(banned).properties());
            properties.put(RawSession.PURGE_ID, Bytes.of(id));

        } else if (!keeps(revision)) {
            // The date stays, since Subversion's search by date stops at a revision without one.
            properties.keySet().retainAll(Set.of("svn:date"));
            properties.put("svn:log", Bytes.of("Folded into a later revision by fsvs purge."));
            properties.put("fsvs:commit-id", Bytes.of(id + "-" + revision));
            long into = Objects.requireNonNullElse(tagged.higher(revision), firstKept);
            properties.put(RawSession.FOLDED, Bytes.of(Long.toString(into)));
        } else {
            packages.apply(revision, properties);
        }
        return properties;
    }
}
