package fsvs.internal.copy.remote;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.posix.TemporaryNames;
import fsvs.repository.Landmark;
import fsvs.repository.Node;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.spool.Base;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Header;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.SealedFile;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Checks that a URL still leads to the history that this copy has seen, and records what identifies that. Revision
 * numbers do not: a repository that is put back from a backup gives the lost ones out again.
 */
public final class HistoryIdentityCheck {
    private static final SealedFile FORMAT = new SealedFile("seen", 1, SealedFile.SYNC_REPOS);
    /** Older landmarks show where two histories diverge. Beyond this many, the oldest are thinned out. */
    private static final int MOST_LANDMARKS = 128;

    private final CopyLocation place;
    private final CopyUrls urls;

    /** How far a spool without landmarks is checked. */
    public enum Depth {
        /** Only that the repository is the same, and has as many revisions. */
        LANDMARKS,
        /** Entry by entry, which takes a listing of the whole tree. */
        THOROUGH
    }

    /** @param landmarks oldest first */
    private record UrlLandmarks(int url, String identity, List<Landmark> landmarks) {}

    /** A URL no longer leads to the history that the records describe. */
    public static final class Mismatch extends Failure {
        private static final long serialVersionUID = 1L;

        Mismatch(String message) {
            super(message);
        }
    }

    public HistoryIdentityCheck(CopyUrls urls) {
        this.place = urls.place();
        this.urls = urls;
    }

    /** Fails unless the records are valid for a repository. */
    public void check(Repository repository, Ledger ledger, Depth depth) {
        Header.UrlState state = ledger.header().urls().get(repository.url().number());
        if (state == null || state.revision() == 0) {
            return;
        }
        String url = repository.url().shown();
        if (!state.identity().isEmpty() && !state.identity().equals(repository.identity())) {
            throw new Mismatch(url + " is not the repository and path that this copy came from.\n"
                    + "If that is intended, run \"fsvs sync-repos " + place.root() + "\".");
        }
        List<Landmark> known = landmarks(repository, state);
        long seen =
                Math.max(state.revision(), known.isEmpty() ? 0 : known.getLast().revision());
        String remedy = ".\nWas it put back from a backup? \"fsvs sync-repos " + place.root()
                + "\" reconciles this copy with it, and loses nothing of either side."
                + (HostFiles.exists(place.spool().file("mirrors"))
                        ? "\nBut if a mirror has those revisions, run \"fsvs recover\" instead, which brings them back."
                        : "");
        if (repository.head() < seen) {
            repository.requireNoHiddenRevision();
            throw new Mismatch(url + " has lost revisions: this copy has seen revision " + seen + remedy);
        }
        if (known.isEmpty()
                ? depth == Depth.THOROUGH && !holdsTheBases(repository, ledger)
                : !survives(known.getLast(), repository)) {
            throw new Mismatch(url + " has another history than this copy has seen: revision " + seen
                    + " is no longer the same" + remedy);
        }
    }

    private static boolean survives(Landmark landmark, Repository repository) {
        return landmark.revision() <= repository.head()
                && landmark.isSameAs(landmarkOf(repository, landmark.revision()));
    }

    /** A purge keeps the ids and dates of revisions, by which tags know them, so its own id is added to both. */
    private static Landmark landmarkOf(Repository repository, long revision) {
        Landmark plain = repository.landmark(revision);
        String purge = new RawSession(repository).purgeId();
        return purge.isEmpty()
                ? plain
                : new Landmark(revision, plain.changed(), plain.date() + " " + purge, plain.commitId() + " " + purge);
    }

    /**
     * Whether a repository has the commit that this copy saw last and the entries that it has from it, whatever its UUID
     * and path are. A copy of a repository need not agree on which commit last changed a URL, since some change nothing.
     */
    public boolean recognises(Repository repository, Ledger ledger) {
        Header.UrlState state =
                requireNonNull(ledger.header().urls().get(repository.url().number()));
        if (repository.head() < state.revision() || !repository.isDirectory(TreePath.ROOT, state.revision())) {
            return false;
        }
        List<Landmark> known = landmarks(repository, state);
        if (!known.isEmpty() && known.getLast().changed() > 0) {
            Landmark last = known.getLast();
            Map<String, Bytes> theirs = last.changed() > repository.head()
                    ? Map.of()
                    : new RawSession(repository).properties(last.changed());
            String id = last.commitId().split(" ", -1)[0];
            String wanted = id.isEmpty() ? last.date().split(" ", -1)[0] : id;
            if (!Bytes.of(wanted).equals(theirs.get(id.isEmpty() ? "svn:date" : "fsvs:commit-id"))) {
                return false;
            }
        }
        return holdsTheBases(repository, ledger);
    }

    /** Whether this copy has seen a purge other than the repository's last. Unlike a landmark, it works on servers. */
    public boolean lacksPurge(Repository repository, Ledger ledger) {
        Header.UrlState state = ledger.header().urls().get(repository.url().number());
        List<Landmark> known = state == null ? List.of() : landmarks(repository, state);
        String[] ids =
                known.isEmpty() ? new String[0] : known.getLast().commitId().split(" ", -1);
        return ids.length > 1
                && !Bytes.of(ids[1])
                        .equals(new RawSession(repository).properties(0).get(RawSession.PURGE_ID));
    }

    /** Compares the records with the repository entry by entry. A spool needs that before its first landmark. */
    private boolean holdsTheBases(Repository repository, Ledger ledger) {
        int url = repository.url().number();
        long revision = ledger.header().revisionOf(url);
        boolean legacy = place.spool().isLegacy();
        Map<TreePath, Node> tree =
                repository.list(TreePath.ROOT, revision, path -> legacy ? null : RemoteNode.nodeOf(ledger.find(path)));
        Predicate<Tracked> atThatRevision =
                record -> record.isVersioned() && record.url() == url && record.revision() == revision;
        List<Tracked> records =
                ledger.subtree(TreePath.ROOT).stream().filter(atThatRevision).toList();
        if (legacy) {
            return records.stream().allMatch(record -> agreesWithC(record, tree.get(record.path())));
        }
        Set<TreePath> excluded = urls.excluded();
        Set<TreePath> complete = records.stream().map(Tracked::path).collect(Collectors.toSet());
        return records.stream().allMatch(record -> agrees(record, tree.get(record.path())))
                && tree.keySet().stream()
                        .filter(path -> complete.contains(path.parent()) && ledger.indexOf(path) < 0)
                        .allMatch(path -> excluded.contains(path) || TemporaryNames.matches(path.name()));
    }

    private static boolean agrees(Tracked record, @Nullable Node node) {
        Base base = requireNonNull(record.base());
        if (node == null || !Objects.equals(node.stored(), base.stored())) {
            return false;
        }
        // Owners are left out, since their names may have been given to other numbers.
        Metadata theirs = node.entry().metadata();
        return node.bare()
                || record.has(Mark.DETACHED)
                || (theirs.mode() == base.metadata().mode()
                        && theirs.mtime().equals(base.metadata().mtime()));
    }

    /** FSVS in C keeps no gaps, and of a file only the MD5 before its pipe. */
    private static boolean agreesWithC(Tracked record, @Nullable Node node) {
        Base base = requireNonNull(record.base());
        if (record.marks() != 0 || base.content().kind() != Kind.FILE || base.stored() == null) {
            return true;
        }
        return node != null
                && (base.stored().equals(node.stored())
                        || node.entry().metadata().attributes().keySet().stream()
                                .anyMatch(Attribute::isPipe));
    }

    /**
     * The newest revision that this copy has seen and the repository still has.
     *
     * @param proven false if no landmark has survived, and it is only the last one from before this copy's last contact
     */
    public record Fork(long revision, boolean proven) {
        public static final Fork UNKNOWN = new Fork(0, false);
    }

    /** Finds where the history of the records and that of the repository diverge. */
    public Fork fork(Repository repository, Header.UrlState state) {
        List<Landmark> known = landmarks(repository, state);
        for (Landmark landmark : known.reversed()) {
            if (survives(landmark, repository)) {
                return new Fork(landmark.revision(), true);
            }
        }
        Stat written = HostFiles.stat(place.spool().file(known.isEmpty() ? "dir" : "seen"));
        long dated = written == null ? 0 : new RawSession(repository).bound(new Revision.Dated(written.mtime()));
        long limit = known.isEmpty() ? state.revision() : known.getFirst().revision();
        return new Fork(Math.min(dated, limit - 1), false);
    }

    private List<Landmark> landmarks(Repository repository, Header.UrlState state) {
        UrlLandmarks trail = read().get(repository.url().number());
        return trail != null && trail.identity().equals(state.identity()) ? trail.landmarks() : List.of();
    }

    /** Notes the revisions of a header that is about to be stored, for the repositories that are open. */
    void record(Header header, Collection<Repository> open) {

        Map<Integer, UrlLandmarks> before = read();
        Map<Integer, UrlLandmarks> trails = new TreeMap<>(before);
        trails.keySet().removeIf(url -> header.revisionOf(url) == 0);
        for (Repository repository : open) {
            Header.UrlState state = header.urls().get(repository.url().number());
            List<Landmark> known = new ArrayList<>(state == null ? List.of() : landmarks(repository, state));
            if (state != null
                    && state.revision() > (known.isEmpty() ? 0 : known.getLast().revision())) {
                known.add(landmarkOf(repository, state.revision()));
                thin(known);
                int url = repository.url().number();
                trails.put(url, new UrlLandmarks(url, state.identity(), known));
            }
        }
        if (!trails.equals(before)) {
            write(trails.values());
        }
    }

    private static void thin(List<Landmark> landmarks) {
        if (landmarks.size() > MOST_LANDMARKS) {
            for (int index = MOST_LANDMARKS / 2; index > 0; index -= 2) {
                landmarks.remove(index);
            }
        }
    }

    /**
     * For records that have just been made anew: replaces the stored landmarks by ones that lead to their revisions.
     *
     * @param kept by URL, up to where the old landmarks still hold
     */
    void restart(Header header, Collection<Repository> open, Map<Integer, Fork> kept) {
        List<UrlLandmarks> trails = new ArrayList<>();
        for (Repository repository : open) {
            int url = repository.url().number();
            Header.UrlState state = header.urls().get(url);
            if (state != null && state.revision() > 0) {
                long limit = Math.min(kept.getOrDefault(url, Fork.UNKNOWN).revision(), state.revision() - 1);
                List<Landmark> known = new ArrayList<>(limit == 0 ? List.of() : landmarks(repository, state));
                known.removeIf(landmark -> landmark.revision() > limit);
                known.add(landmarkOf(repository, state.revision()));
                trails.add(new UrlLandmarks(url, state.identity(), known));
            }
        }
        write(trails);
    }

    public void forgetIfDamaged() {
        try {
            read();
        } catch (Failure damaged) {
            forget();
        }
    }

    public void forget() {
        HostFiles.remove(place.spool().file("seen"));
    }

    private Map<Integer, UrlLandmarks> read() {
        List<UrlLandmarks> trails = FORMAT.read(
                place.spool().file("seen"),
                in -> in.list(trail ->
                        new UrlLandmarks(trail.integer(), trail.text(), trail.list(HistoryIdentityCheck::decode))));
        Map<Integer, UrlLandmarks> byUrl = new TreeMap<>();
        Objects.<List<UrlLandmarks>>requireNonNullElse(trails, List.of())
                .forEach(trail -> byUrl.put(trail.url(), trail));
        return byUrl;
    }

    private void write(Collection<UrlLandmarks> trails) {
        FORMAT.write(
                place.spool().file("seen"),
                new Encoder()
                        .list(
                                trails,
                                (out, trail) -> out.number(trail.url())
                                        .text(trail.identity())
                                        .list(trail.landmarks(), HistoryIdentityCheck::encode)));
    }

    public static Encoder encode(Encoder out, Landmark one) {
        return out.number(one.revision()).number(one.changed()).text(one.date()).text(one.commitId());
    }

    public static Landmark decode(Decoder in) {
        return new Landmark(in.number(), in.number(), in.text(), in.text());
    }
}
