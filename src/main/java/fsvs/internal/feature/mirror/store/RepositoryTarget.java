package fsvs.internal.feature.mirror.store;

import fsvs.internal.guard.secrets.GatedHistory;
import fsvs.internal.guard.secrets.PurgeRecord;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.transfer.HistoryFilter;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.NodeChange;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.svn.transfer.RevisionLoader;
import fsvs.internal.svn.transfer.RevisionSink;
import fsvs.internal.svn.transfer.ServerHistory;
import fsvs.repository.LocalRepositories;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.LongConsumer;

/**
 * A Subversion repository whose revisions are the source's. Revision 0 has the properties by which {@code svnsync} keeps
 * its place, set in the same order, so either program finishes what the other began.
 */
final class RepositoryTarget implements MirrorTarget {
    private static final String FROM_URL = "svn:sync-from-url";
    private static final String FROM_UUID = "svn:sync-from-uuid";
    private static final String MERGED = "svn:sync-last-merged-rev";
    private static final String COPYING = "svn:sync-currently-copying";
    private static final String LOCK = "svn:sync-lock";
    private static final String SETTINGS = "fsvs:settings";
    private static final String PURGE_NOTE = "fsvs:purge-note";
    private static final String COMMIT_ID = "fsvs:commit-id";

    private final RepositoryOpener connector;
    private final Repository repository;
    private final RawSession session;
    private final String shown;

    RepositoryTarget(String url, RepositoryOpener connector) {
        this.connector = connector;
        this.repository = connector.open(url);
        this.session = new RawSession(repository);
        this.shown = repository.url().shown();
    }

    /** The properties of revision 0. */
    private Map<String, Bytes> books() {
        if (!session.path().isRoot()) {
            throw new Failure(shown + " is a directory in a repository. A mirror takes a whole one, so name its root.");
        }
        return session.properties(0);
    }

    private static String text(Map<String, Bytes> properties, String name) {
        return MetadataCodec.text(properties, name).strip();
    }

    private static Optional<Bytes> value(Object text) {
        return Optional.of(Bytes.of(text.toString()));
    }

    private static Map<String, Bytes> withoutBooks(Map<String, Bytes> properties) {
        Map<String, Bytes> rest = new TreeMap<>(properties);
        rest.keySet()
                .removeIf(name -> name.startsWith("svn:sync-") || name.equals(SETTINGS) || name.equals(PURGE_NOTE));
        return rest;
    }

    @Override
    public void claim(LocalHistory source, GatedHistory outlet) {
        outlet.requirePlain();
        Map<String, Bytes> books = books();
        if (books.containsKey(FROM_UUID)) {
            return;
        }
        if (repository.head() > 0) {
            throw new Failure(
                    shown + " is not empty. A mirror needs a repository that \"svnadmin create\" has just made.");
        }
        Map<String, Optional<Bytes>> changes =
                new LinkedHashMap<>(NodeChange.between(withoutBooks(books), withoutBooks(source.properties(0))));
        changes.put(FROM_URL, value(LocalRepositories.urlOf(source.folder())));
        changes.put(MERGED, value(0));
        changes.put(FROM_UUID, value(source.uuid()));
        try {
            session.changeProperties(0, changes);
        } catch (RepositoryFailure e) {
            throw new Failure(
                    e.getMessage()
                            + "\nAs for svnsync, the repository needs a pre-revprop-change hook that lets this user set properties.",
                    e);
        }
    }

    @Override
    public long holds(LocalHistory source, GatedHistory outlet) {
        return holds(source, books());
    }

    private long holds(LocalHistory source, Map<String, Bytes> books) {
        if (!books.containsKey(FROM_UUID)) {
            throw new Failure("There is no mirror in " + shown + ". If it was made anew, add the mirror again.");
        }
        if (!text(books, FROM_UUID).equals(source.uuid())) {
            throw Foreign.repository(shown);
        }
        long head = repository.head();
        // A server sets the date only after the commit, so until then another client's revision is known by its number.
        Map<String, Bytes> last = session.properties(head);
        boolean undated = isUnfinished(books, head)
                && head <= source.head()
                && !source.properties(head).containsKey(COMMIT_ID);
        long known = undated ? head - 1 : head;
        if (!source.mark(known)
                .equals(LocalHistory.mark(
                        source.uuid(), text(books, RawSession.PURGE_ID), undated ? session.properties(known) : last))) {
            throw Foreign.history(shown, known, source);
        }
        return head;
    }

    private static boolean isUnfinished(Map<String, Bytes> books, long head) {
        return text(books, COPYING).equals(Long.toString(head))
                && !text(books, MERGED).equals(Long.toString(head));
    }

    @Override
    public void fill(LocalHistory source, GatedHistory outlet, LongConsumer held) {
        Map<String, Bytes> books = books();
        long head = holds(source, books);
        if (books.containsKey(LOCK)) {
            throw new Failure("svnsync has locked " + shown + ". If it no longer runs, remove the property " + LOCK
                    + " of revision 0.");
        }
        if (isUnfinished(books, head)) {
            session.changeProperties(head, NodeChange.between(session.properties(head), source.properties(head)));
        }
        held.accept(head);
        session.monitor().begin("Mirroring", source.head() - head, 0);
        try (RevisionLoader loader = outlet.loader(session)) {
            for (long revision = head + 1; revision <= source.head(); revision++) {
                note(revision - 1, value(revision));
                source.replay(revision, HistoryFilter.NONE, loader);
                held.accept(revision);
            }
        }
        if (head < source.head() || books.containsKey(COPYING)) {
            note(source.head(), Optional.empty());
        }
    }

    private void note(long merged, Optional<Bytes> copying) {
        Map<String, Optional<Bytes>> changes = new LinkedHashMap<>();
        changes.put(MERGED, value(merged));
        changes.put(COPYING, copying);
        session.changeProperties(0, changes);
    }

    @Override
    public boolean hasSettings(GatedHistory outlet) {
        return books().containsKey(SETTINGS);
    }

    @Override
    public void saveSettings(byte[] settings, GatedHistory outlet) {
        outlet.requirePlain();
        session.changeProperties(0, Map.of(SETTINGS, value(Base64.getEncoder().encodeToString(settings))));
    }

    @Override
    public void leavePurgeNote(PurgeRecord record) {
        Map<String, Bytes> books = books();
        Bytes note = Bytes.of(record.note());
        if (text(books, FROM_UUID).equals(record.uuid()) && !note.equals(books.get(PURGE_NOTE))) {
            session.changeProperties(0, Map.of(PURGE_NOTE, Optional.of(note)));
        }
    }

    @Override
    public Optional<PurgeRecord> purgeNote() {
        return Optional.ofNullable(books().get(PURGE_NOTE)).map(note -> PurgeRecord.parse(shown, note.toArray()));
    }

    @Override
    public boolean isMirror() {
        return session.path().isRoot() && books().containsKey(FROM_UUID);
    }

    @Override
    public Extent inspect() {
        if (!books().containsKey(FROM_UUID)) {
            throw new Failure(shown + " is no mirror. \"fsvs checkout\" makes a working copy of any repository.");
        }
        return new Extent(repository.head(), "");
    }

    @Override
    public String replay(long last, String identity, RevisionSink sink) {
        Map<String, Bytes> books = books();
        sink.begin(0, withoutBooks(books));
        sink.end();
        String folder = RepositoryOpener.folderOf(repository.url());
        try (LocalHistory local = folder == null ? null : connector.history(folder)) {
            for (long revision = 1; revision <= last; revision++) {
                if (local == null) {
                    new ServerHistory(session).replay(revision, session.properties(revision), sink);
                } else {
                    local.replay(revision, HistoryFilter.NONE, sink);
                }
            }
        }
        return text(books, FROM_UUID);
    }

    @Override
    public Optional<byte[]> settings(String identity) {
        try {
            return Optional.ofNullable(books().get(SETTINGS))
                    .map(text -> Base64.getDecoder().decode(text.toString()));
        } catch (IllegalArgumentException e) {
            throw new Failure("The property " + SETTINGS + " of " + shown + " is damaged.", e);
        }
    }

    @Override
    public void close() {
        repository.close();
    }
}
