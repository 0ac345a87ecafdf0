package fsvs.internal.svn.transfer;

import fsvs.content.ByteSink;
import fsvs.internal.svn.fsfs.writer.LocalCommit;
import fsvs.repository.RawSession;
import fsvs.repository.TextSender;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNCommitInfo;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/** Commits each revision to a repository's root, under its own number and with its own properties. */
public final class RevisionLoader implements RevisionSink, AutoCloseable {
    private final RawSession session;
    private final Deque<Open> open = new ArrayDeque<>();
    private Map<String, Bytes> properties = Map.of();
    private long revision;
    private @Nullable ISVNEditor editor;

    /**
     * An open directory.
     *
     * @param base the revision that it is opened in; invalid for one that this commit has added
     */
    private record Open(TreePath path, long base) {}

    public RevisionLoader(RawSession session) {
        this.session = session;
    }

    @Override
    public void begin(long number, Map<String, Bytes> wanted) {
        revision = number;
        properties = wanted;
        long head = session.repository().head();
        if (head != Math.max(0, number - 1)) {
            throw new Failure(session.repository().url().shown() + " is at revision " + head + ", so revision " + number
                    + " cannot be next.");
        }
        if (number > 0) {
            // An interrupted local commit is recognised by its id, so a revision without one gets a temporary id.
            Map<String, Bytes> first = new TreeMap<>(wanted);
            if (session.repository().backend().isLocal()) {
                first.putIfAbsent(
                        LocalCommit.COMMIT_ID, Bytes.of(UUID.randomUUID().toString()));
            }
            editor = session.editor(first);
            open.clear();
            open.add(new Open(TreePath.ROOT, head));
            edit(to -> to.openRoot(head));
        }
    }

    private interface Editing {
        void apply(ISVNEditor to) throws SVNException;
    }

    private void edit(Editing editing) {
        ISVNEditor to = editor;
        if (to == null) {
            throw new Failure("Revision 0 cannot change anything.");
        }
        session.call(_ -> {
            editing.apply(to);
            return to;
        });
    }

    @Override
    public void node(NodeChange change) {
        edit(to -> {
            TreePath path = change.path();
            enter(to, path.parent());
            if (change.action() == NodeChange.Action.DELETE || change.action() == NodeChange.Action.REPLACE) {
                to.deleteEntry(path.toString(), open.getLast().base());
            }
            if (change.action() != NodeChange.Action.DELETE) {
                switch (change.type()) {
                    case DIR -> directory(to, change);
                    case FILE -> file(to, change);
                }
            }
        });
    }

    private void enter(ISVNEditor to, TreePath directory) throws SVNException {
        while (!open.getLast().path().contains(directory)) {
            to.closeDir();
            open.removeLast();
        }
        for (Bytes name : open.getLast().path().relativize(directory).names()) {
            Open next =
                    new Open(open.getLast().path().child(name), open.getLast().base());
            to.openDir(next.path().toString(), next.base());
            open.add(next);
        }
    }

    private void directory(ISVNEditor to, NodeChange change) throws SVNException {
        if (change.action() != NodeChange.Action.CHANGE) {
            to.addDir(change.path().toString(), source(change), sourceRevision(change));
            open.add(new Open(change.path(), SVNRepository.INVALID_REVISION));
        }
        enter(to, change.path());
        for (Map.Entry<String, Optional<Bytes>> property : change.properties().entrySet()) {
            to.changeDirProperty(property.getKey(), RawSession.value(property.getValue()));
        }
    }

    private void file(ISVNEditor to, NodeChange change) throws SVNException {
        String path = change.path().toString();
        if (change.action() == NodeChange.Action.CHANGE) {
            to.openFile(path, open.getLast().base());
        } else {
            to.addFile(path, source(change), sourceRevision(change));
        }
        NodeChange.Text text = change.text();
        String md5 = null;
        if (text != null) {
            TextSender sender = session.text(to, path);
            text.writeTo(new ByteSink() {
                @Override
                public void write(byte[] bytes, int offset, int length) {
                    sender.write(bytes, offset, length);
                    session.monitor().advance(0, length);
                }
            });
            md5 = sender.finish().md5().toString();
        }
        for (Map.Entry<String, Optional<Bytes>> property : change.properties().entrySet()) {
            to.changeFileProperty(path, property.getKey(), RawSession.value(property.getValue()));
        }
        to.closeFile(path, md5);
    }

    private static @Nullable String source(NodeChange change) {
        NodeChange.Origin origin = change.origin();
        return origin == null ? null : "/" + origin.path();
    }

    private static long sourceRevision(NodeChange change) {
        NodeChange.Origin origin = change.origin();
        return origin == null ? SVNRepository.INVALID_REVISION : origin.revision();
    }

    @Override
    public void end() {
        if (revision > 0) {
            edit(to -> {
                for (; !open.isEmpty(); open.removeLast()) {
                    to.closeDir();
                }
                SVNCommitInfo made = to.closeEdit();
                editor = null;
                if (made == null || made.getNewRevision() != revision) {
                    throw new Failure("Another program has committed to "
                            + session.repository().url().shown() + " meanwhile.");
                }
            });
        }
        session.changeProperties(revision, NodeChange.between(session.properties(revision), properties));
        session.monitor().advance(1, 0);
    }

    @Override
    public void close() {
        if (editor != null) {
            session.abort(editor);
        }
        editor = null;
    }
}
