package fsvs.internal.svn.log;

import fsvs.internal.svn.fsfs.ChangedPath;
import fsvs.internal.svn.session.SvnSession;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import org.tmatesoft.svn.core.SVNLogEntry;
import org.tmatesoft.svn.core.SVNLogEntryPath;
import org.tmatesoft.svn.core.SVNNodeKind;

/** The log of a path from a server. A session takes no other request while a log arrives, so it comes in batches that grow. */
public final class ServerPathLog implements Iterator<PastRevision> {
    private static final int FIRST_BATCH = 16;
    private static final int LARGEST_BATCH = 1024;

    private final SvnSession session;
    private final UrlPosition position;
    private final LogRequest request;
    private final Deque<PastRevision> waiting = new ArrayDeque<>();
    private int size = FIRST_BATCH;
    private boolean ended;

    /** Where the next request starts. It can name only a path below the URL, so it may bring known revisions again. */
    private TreePath start;

    private long startRevision;
    private long lastTaken = Long.MAX_VALUE;

    /** The stored path before the last revision that was taken. */
    private String stored;

    public ServerPathLog(SvnSession session, UrlPosition position, LogRequest request) {
        this.session = session;
        this.position = position;
        this.request = request;
        this.start = request.path();
        this.startRevision = request.newest();
        this.stored = position.stored(start);
    }

    @Override
    public boolean hasNext() {
        while (waiting.isEmpty() && !ended) {
            // Only the changed paths tell under which name a further batch would have to start.
            boolean last = request.limit() > 0 || !request.withPaths() || position.below(stored) == null;
            long limit = last ? request.limit() : size;
            String[] paths = {position.names().encode(start)};
            List<SVNLogEntry> batch = new ArrayList<>();
            long oldest = request.oldest();
            boolean withPaths = request.withPaths();
            session.call(server ->
                    server.log(paths, startRevision, oldest, withPaths, false, limit, false, null, batch::add));
            ended = last || batch.size() < limit;
            batch.stream().filter(entry -> entry.getRevision() < lastTaken).forEach(this::take);
            size = Math.min(2 * size, LARGEST_BATCH);
        }
        return !waiting.isEmpty();
    }

    private void take(SVNLogEntry entry) {
        List<ChangedPath> changes = entry.getChangedPaths().values().stream()
                .map(ServerPathLog::changeOf)
                .toList();
        Map<String, Bytes> properties = SvnSession.bytesOf(entry.getRevisionProperties());
        TreePath path = position.below(stored);
        lastTaken = entry.getRevision();
        waiting.add(new PastRevision(lastTaken, path, () -> properties, () -> position.logged(changes)));
        if (path != null) {
            start = path;
            startRevision = lastTaken;
        }
        changes.stream()
                .filter(change -> change.action() != 'M' && UrlPosition.contains(change.path(), stored))
                .max(Comparator.comparingInt(change -> change.path().length()))
                .ifPresent(added -> {
                    ChangedPath.Source source = added.source();
                    ended |= source == null;
                    stored = source == null ? stored : UrlPosition.before(stored, added.path(), source.path());
                });
    }

    @Override
    public PastRevision next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        return waiting.removeFirst();
    }

    private static ChangedPath changeOf(SVNLogEntryPath change) {
        String from = change.getCopyPath();
        ChangedPath.Source source = from == null ? null : new ChangedPath.Source(from, change.getCopyRevision());
        boolean directory = SVNNodeKind.DIR.equals(change.getKind());
        return new ChangedPath(change.getPath(), change.getType(), directory, source, "");
    }
}
