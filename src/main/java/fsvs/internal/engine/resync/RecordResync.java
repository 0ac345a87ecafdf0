package fsvs.internal.engine.resync;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.HistoryIdentityCheck;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.copy.state.ReminderFile;
import fsvs.internal.settings.CopyLocation;
import fsvs.repository.Repository;
import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Header;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Makes the records anew from the repository. The tree is read but not changed. */
public final class RecordResync {
    private final OpenCopy open;
    private final CopyLocation place;
    private final LockedCopy edit;
    private final Disk disk;

    /** What the records were made from. */
    public record Result(SortedMap<Integer, Long> revisions, Collection<RemoteNode> entries) {}

    /**
     * The records from before.
     *
     * @param reusable as a source of applied metadata; empty unless they were ours and whole
     * @param origins as evidence of where each entry came from, even if FSVS in C wrote them
     * @param lost whether there were none, or damaged ones
     */
    private record OldRecords(Ledger reusable, Ledger origins, boolean lost) {}

    private RecordResync(OpenCopy open, LockedCopy edit, Disk disk) {
        this.open = open;
        this.place = open.place();
        this.edit = edit;
        this.disk = disk;
    }

    /** Rebuilds a spool that is gone, if the repositories have the tree. */
    public static void ifSpoolIsLost(OpenCopy open) {
        if (!open.place().hasRecords()
                && open.remotes().resolve(null).entrySet().stream()
                        .allMatch(url -> url.getValue() > 0
                                && open.remotes().of(url.getKey()).exists(TreePath.ROOT, url.getValue()))) {
            run(open, null);
        }
    }

    /** @param revision null for each URL's target; only then are bases moved back to where the entries stem from */
    public static Result run(OpenCopy open, @Nullable Revision revision) {
        open.remotes().startAfresh();
        SortedMap<Integer, Long> revisions = open.remotes().resolve(revision);
        try (LockedCopy edit = open.lock("sync-repos");
                Disk disk = open.place().openDisk()) {
            return new RecordResync(open, edit, disk).run(revisions, revision != null);
        }
    }

    /** For a tree that joins its repositories: whatever differs from their newest revisions is its own, beyond doubt. */
    public static void forJoining(OpenCopy open) {
        open.remotes().startAfresh();
        forJoining(open, open.remotes().resolve(null));
    }

    /** As {@link #forJoining(OpenCopy)}, for a tree that was made from certain revisions. */
    public static void forJoining(OpenCopy open, SortedMap<Integer, Long> revisions) {
        open.remotes().startAfresh();
        try (LockedCopy edit = open.lock("setup");
                Disk disk = open.place().openDisk()) {
            edit.assume(Ledger.empty());
            Header header = new RecordResync(open, edit, disk)
                    .measure(revisions, Ledger.empty())
                    .header();
            edit.save(edit.view().ledger());
            edit.clear(ReminderFile.UNTRACED);
            edit.restartLandmarks(header, Map.of());
            edit.owners().accept();
        }
    }

    /** The header of the new records, and what they were made from. */
    private record Measured(Header header, Overlay overlay) {}

    /** Makes the records of these revisions the current ones, with the stamps that this disk shows. */
    private Measured measure(SortedMap<Integer, Long> revisions, Ledger reusable) {

        Overlay overlay = Overlay.of(open.remotes(), revisions, TreePath.ROOT, edit.view()::node);
        overlay.requireAll(open.urls(), revisions);
        List<Tracked> records = new RecordBuilder(edit, disk).records(overlay.entries(), reusable);
        edit.dropCopies();
        edit.clearJournals();
        Header header = new Header(
                ThreadLocalRandom.current().nextLong(),
                disk.fidelity().bits(),
                open.remotes().states(revisions));
        edit.assume(Ledger.of(header, records));
        open.inheritPolicy(open.urls().all());
        return new Measured(header, overlay);
    }

    private Result run(SortedMap<Integer, Long> revisions, boolean chosen) {
        OldRecords old = readOldRecords();
        edit.assume(old.reusable());
        keepPipes(edit.view());
        edit.keepMounts();
        Map<Integer, HistoryIdentityCheck.Fork> inCommon = new HashMap<>();
        ChangeOriginTracer.Evidence evidence =
                chosen ? ChangeOriginTracer.Evidence.CHOSEN_REVISION : evidence(old, inCommon);
        Measured measured = measure(revisions, old.reusable());

        Ledger traced = new ChangeOriginTracer(edit.view(), old.origins(), evidence, inCommon).traced();
        if (evidence == ChangeOriginTracer.Evidence.CHOSEN_REVISION) {
            edit.clear(ReminderFile.TRACED);
        } else {
            edit.set(ReminderFile.TRACED);
        }
        edit.save(traced);
        edit.clear(ReminderFile.UNTRACED);
        edit.restartLandmarks(measured.header(), inCommon);
        edit.owners().accept();
        announce(traced);
        return new Result(revisions, measured.overlay().entries().values());
    }

    /** Tidies up after an interrupted command, and reads what is left. */
    private OldRecords readOldRecords() {
        try {
            edit.tree().tidy(disk);
            if (place.spool().isLegacy()) {
                edit.keepFormerRecords();
                return new OldRecords(Ledger.empty(), edit.view().ledger(), false);
            }
            edit.forgetHistoryIfDamaged();
            return new OldRecords(edit.view().ledger(), edit.view().ledger(), !place.hasRecords());
        } catch (Failure damaged) {
            place.monitor().debug("sync-repos", damaged.getMessage());
            return new OldRecords(Ledger.empty(), Ledger.empty(), true);
        }
    }

    /** Saves each commit-pipe as a pending property: the new base may be older than the pipe, or be missing. */
    private void keepPipes(CopyState before) {
        Ledger old = before.ledger();
        for (int index = 0; index < old.size(); index++) {
            Base base = old.kind(index) == Kind.FILE ? old.base(index) : null;
            if (base != null && base.metadata().has(Attribute.COMMIT_PIPE)) {
                Tracked record = old.get(index);
                edit.saveProperties(
                        record.path(),
                        before.pendingProperties(record)
                                .over(base.metadata().retain(Attribute::isPipe).attributes()));
            }
        }
    }

    /** Compares the old records' history with each repository's, and fills in the last revision that they share. */
    private ChangeOriginTracer.Evidence evidence(OldRecords old, Map<Integer, HistoryIdentityCheck.Fork> inCommon) {
        boolean lostItsEnd = false;
        HistoryIdentityCheck identityCheck = new HistoryIdentityCheck(open.urls());
        for (UrlSpec url : open.urls().all()) {
            Repository repository = open.remotes().of(url);
            Header.UrlState state = old.origins().header().urls().get(url.number());
            if (state != null && (state.identity().isEmpty() || state.identity().equals(repository.identity()))) {
                try {
                    identityCheck.check(repository, old.origins(), HistoryIdentityCheck.Depth.THOROUGH);
                    inCommon.put(url.number(), new HistoryIdentityCheck.Fork(state.revision(), true));
                } catch (HistoryIdentityCheck.Mismatch e) {
                    inCommon.put(url.number(), identityCheck.fork(repository, state));
                    lostItsEnd = true;
                }
            }
        }
        boolean repeated = ReminderFile.TRACED.since(place).isPresent() && !inCommon.isEmpty();
        if (lostItsEnd || repeated) {
            return ChangeOriginTracer.Evidence.OLD_HISTORY;
        }
        return old.lost() ? ChangeOriginTracer.Evidence.CONTENT : ChangeOriginTracer.Evidence.CHOSEN_REVISION;
    }

    private void announce(Ledger ledger) {
        int doubts = 0;
        boolean behind = false;
        for (int index = 0; index < ledger.size(); index++) {
            if (ledger.has(index, Mark.DOUBT)) {
                doubts++;
            } else if (ledger.kind(index) == null) {
                behind |= ledger.header().revisionOf(ledger.url(0)) > 0;
            } else {
                behind |= ledger.revision(index) < ledger.header().revisionOf(ledger.url(index));
            }
        }
        if (behind) {
            place.monitor()
                    .note("Some entries stem from earlier revisions. \"fsvs update\" brings what others have"
                            + " committed, and \"fsvs commit\" sends what only this copy has.");
        }
        if (doubts > 0) {
            place.monitor()
                    .note((doubts == 1 ? "1 entry differs" : doubts + " entries differ")
                            + " from the repository, perhaps by another host's commit or a missing mount. Automatic commits pass over them;"
                            + " look at \"fsvs status\", then commit or revert by hand.");
        }
    }

    /** Records the tree as it is, tied to no repository, and returns what it found. */
    public static Scan fromDisk(OpenCopy open) {
        try (LockedCopy edit = open.lock("_build-new-list")) {
            edit.assume(Ledger.empty());
            CopyState copy = edit.view();
            Set<TreePath> excluded = copy.urls().excluded();
            Scan scan = copy.scan(ScanRequest.of(Scope.EVERYTHING, ScanRequest.Check.STAMPS, copy.groups(), excluded));
            List<Tracked> records = new ArrayList<>();
            for (Change change : scan.changes().values()) {
                Found found = requireNonNull(change.found());
                records.add(change.record()
                        .with(Base.of(found.entry(copy.monitor()), null))
                        .with(found.stamp().withChildren(scan.listed().getOrDefault(found.path(), Stamp.UNLISTED))));
            }
            edit.keepFormerRecords();
            edit.clearJournals();
            edit.forgetHistory();
            SortedMap<Integer, Header.UrlState> nowhere = new TreeMap<>(Map.of(0, new Header.UrlState(1, "")));
            long generation = ThreadLocalRandom.current().nextLong();
            edit.save(Ledger.of(new Header(generation, copy.fidelity().bits(), nowhere), records));
            return scan;
        }
    }
}
