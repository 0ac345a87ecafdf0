package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.HostFiles;
import fsvs.posix.SystemFailure;
import fsvs.repository.Repository;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.ScanRequest;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Header;
import fsvs.spool.Ledger;
import fsvs.spool.LegacyDir;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds the spool from the repository. The tree is read but not changed.
 *
 * @param lines every entry of the repository
 */
public record SyncRepos(Map<UrlSpec, Long> revisions, List<StatusLine> lines) {
    /** A mark in the spool: bases have been moved back, and a second run must not undo that before an update has used them. */
    private static final String TRACED = "traced";

    static void forgetTracing(WorkingCopy copy) {
        HostFiles.remove(copy.spool().file(TRACED));
    }

    /** Rebuilds a spool that is gone, if the repositories have the tree. */
    static void ifSpoolIsLost(WorkingCopy copy) {
        if (!HostFiles.exists(copy.spool().file("dir"))
                && copy.remotes().resolve(null).entrySet().stream()
                        .allMatch(url -> url.getValue() > 0
                                && copy.remotes().of(url.getKey()).exists(TreePath.ROOT, url.getValue()))) {
            run(copy, null);
        }
    }

    public static SyncRepos run(WorkingCopy copy, @Nullable Revision revision) {
        boolean lost = !HostFiles.exists(copy.spool().file("dir"));
        copy.remotes().startAfresh();
        SortedMap<Integer, Long> revisions = copy.remotes().resolve(revision);
        try (Edit edit = Edit.unchecked(copy, "sync-repos");
                Disk disk = copy.openDisk()) {
            Ledger salvaged = salvage(copy, edit, disk);
            Ledger old = salvaged == null ? Ledger.empty() : salvaged;
            copy.reload();
            copy.useLedger(old);
            keepPipes(copy, old);
            new Mounts(copy).keep();
            Map<Integer, Witness.Fork> inCommon = new HashMap<>();
            // The records of FSVS in C tell where an entry stems from, but are no use for the new ones.
            Ledger known = copy.spool().isLegacy() && salvaged != null ? new Takeover(copy).ledger() : old;
            boolean repeated = !lost && HostFiles.exists(copy.spool().file(TRACED));
            Provenance.Evidence evidence = Provenance.Evidence.CHOSEN_REVISION;
            if (revision == null && (hasLostItsEnd(copy, known, inCommon) || (repeated && !inCommon.isEmpty()))) {
                evidence = Provenance.Evidence.OLD_HISTORY;
            } else if (revision == null && (lost || salvaged == null)) {
                evidence = Provenance.Evidence.CONTENT;
            }
            copy.remotes().useAccountsOf(revisions);
            Overlay overlay = Overlay.of(copy, revisions, TreePath.ROOT, path -> Remote.nodeOf(old.find(path)));
            overlay.requireAll(copy, revisions);
            disk.links().recall(Overlay.linkClaims(overlay.entries()));
            copy.monitor().begin("Reading", overlay.entries().size(), 0);
            List<Tracked> records =
                    new ArrayList<>(overlay.entries().isEmpty() ? List.of(Tracked.gap(TreePath.ROOT)) : List.of());
            for (Remote remote : overlay.entries().values()) {
                records.add(measured(
                        copy, disk, marked(copy, rememberApplied(lenient(remote, disk), old.find(remote.source())))));
                copy.monitor().advance(1, 0);
            }
            LegacyDir.keepAside(copy.conf().file("Copy"));
            HostFiles.remove(copy.conf().file("Copy"));
            edit.clearJournals();
            Header header = new Header(
                    ThreadLocalRandom.current().nextLong(),
                    disk.fidelity().bits(),
                    copy.remotes().states(revisions));
            copy.reload();
            copy.useLedger(Ledger.of(header, records));
            Secrets.inherit(copy, copy.urls().all());
            Ledger traced = new Provenance(copy, known, evidence, inCommon).traced();
            if (evidence == Provenance.Evidence.CHOSEN_REVISION) {
                forgetTracing(copy);
            } else {
                HostFiles.replace(copy.spool().file(TRACED), 0600, new byte[0]);
            }
            edit.save(traced);
            Leftovers.expectNone(copy);
            copy.remotes().witnessAfresh(header, inCommon);
            announce(copy);
            Map<UrlSpec, Long> byUrl = new LinkedHashMap<>();
            copy.urls().all().forEach(url -> byUrl.put(url, revisions.getOrDefault(url.number(), 0L)));
            return new SyncRepos(
                    byUrl,
                    overlay.entries().values().stream()
                            .map(remote -> new StatusLine(
                                    Tracked.gap(remote.source()),
                                    EnumSet.of(remote.source().isRoot() ? Delta.CHILDREN : Delta.NEW),
                                    remote.entry().kind(),
                                    0,
                                    ""))
                            .toList());
        }
    }

    /** The new bases may be from before an entry got its commit-pipe, or lack the entry. */
    private static void keepPipes(WorkingCopy copy, Ledger old) {
        for (int index = 0; index < old.size(); index++) {
            Base base = old.kind(index) == Kind.FILE ? old.base(index) : null;
            if (base != null && base.metadata().has(Attribute.COMMIT_PIPE)) {
                TreePath path = old.path(index);
                copy.spool()
                        .saveProperties(
                                path,
                                copy.pendingProperties(old.get(index, path))
                                        .over(base.metadata()
                                                .retain(Attribute::isPipe)
                                                .attributes()));
            }
        }
    }

    /** Whether a repository has lost revisions that the records know. Fills in the last one that each still shares. */
    private static boolean hasLostItsEnd(WorkingCopy copy, Ledger old, Map<Integer, Witness.Fork> inCommon) {
        boolean lost = false;
        Witness witness = new Witness(copy);
        for (UrlSpec url : copy.urls().all()) {
            Repository repository = copy.remotes().of(url);
            Header.UrlState state = old.header().urls().get(url.number());
            if (state != null && (state.identity().isEmpty() || state.identity().equals(repository.identity()))) {
                try {
                    witness.check(repository, old, true);
                    inCommon.put(url.number(), new Witness.Fork(state.revision(), true));
                } catch (Witness.Mismatch e) {
                    inCommon.put(url.number(), witness.fork(repository, state));
                    lost = true;
                }
            }
        }
        return lost;
    }

    private static void announce(WorkingCopy copy) {
        Ledger ledger = copy.ledger();
        int doubts = 0;
        int behind = 0;
        for (int index = 0; index < ledger.size(); index++) {
            if ((ledger.marks(index) & Mark.DOUBT.bit()) != 0) {
                doubts++;
            } else if (ledger.kind(index) == null
                    ? ledger.header().revisionOf(ledger.url(0)) > 0
                    : ledger.revision(index) < ledger.header().revisionOf(ledger.url(index))) {
                behind++;
            }
        }
        if (behind > 0) {
            copy.monitor()
                    .note("Some entries stem from earlier revisions. \"fsvs update\" brings what others have"
                            + " committed, and \"fsvs commit\" sends what only this copy has.");
        }
        if (doubts > 0) {
            copy.monitor()
                    .note((doubts == 1 ? "1 entry differs" : doubts + " entries differ")
                            + " from the repository, perhaps by another host's commit or a missing mount. Automatic commits pass over them;"
                            + " look at \"fsvs status\", then commit or revert by hand.");
        }
    }

    /** Tidies up after an interrupted command and returns the old records; null if they are damaged. */
    private static @Nullable Ledger salvage(WorkingCopy copy, Edit edit, Disk disk) {
        try {
            edit.tidy(disk);
            if (copy.spool().isLegacy()) {
                LegacyDir.keepAside(copy.spool().file("dir"));
                LegacyDir.keepAside(copy.spool().file("revs"));
                Takeover.rememberCharset(copy);
                copy.ledger();
                return Ledger.empty();
            }
            new Witness(copy).forgetIfDamaged();
            return copy.ledger();
        } catch (Failure damaged) {
            copy.monitor().debug("sync-repos", damaged.getMessage());
            return null;
        }
    }

    /** A node's record, which does not count as a change what the repository cannot tell: nanoseconds, or any metadata. */
    static Tracked lenient(Remote remote, Disk disk) {
        Tracked record = remote.record();
        Base base = requireNonNull(record.base());
        try {
            Found found = disk.find(record.path());
            if (found != null && remote.node().bare()) {
                return record.with(base.withApplied(found.metadata().retain(attribute -> false)));
            }
            if (found != null
                    && found.stat()
                            .mtime()
                            .truncatedTo(ChronoUnit.MICROS)
                            .equals(base.metadata().mtime())) {
                return record.with(
                        base.withApplied(base.applied().withMtime(found.stat().mtime())));
            }
        } catch (SystemFailure | Found.Vanished reportedByTheScan) {
            return record;
        }
        return record;
    }

    /** Keeps the knowledge of what could not be set here, if the old records have it for the same version. */
    private static Tracked rememberApplied(Tracked record, @Nullable Tracked old) {
        Base before = old == null ? null : old.base();
        Base base = requireNonNull(record.base());
        return before != null && before.metadata().equals(base.metadata())
                ? record.with(base.withApplied(before.applied()))
                : record;
    }

    private static Tracked marked(WorkingCopy copy, Tracked record) {
        TreePath path = record.path();
        if (!HostFiles.exists(copy.spool().folderOf(path))) {
            return record;
        }
        Metadata committed = requireNonNull(record.base()).metadata();
        Metadata pending = copy.storedProperties(path).applyTo(committed);
        // FSVS in C keeps committed properties there too, and they may be outdated. Only a pipe must not be lost.
        boolean hasPending = copy.spool().hasLegacyProperties(path)
                ? pending.has(Attribute.COMMIT_PIPE) && !committed.has(Attribute.COMMIT_PIPE)
                : !pending.equals(committed);
        return record.withMarks((hasPending ? Mark.PROPERTIES.bit() : 0)
                | (HostFiles.exists(copy.spool().folderOf(path) + "/cflct") ? Mark.CONFLICT.bit() : 0));
    }

    /** Reads the entry and, if it has the base's content, gives the record its stamp and blocks. */
    private static Tracked measured(WorkingCopy copy, Disk disk, Tracked record) {
        Base base = requireNonNull(record.base());
        try {
            Found found = disk.find(record.path());
            if (found == null || found.kind() != base.content().kind()) {
                return record;
            }
            Blocks blocks = Blocks.NONE;
            if (found.kind() == Kind.FILE) {
                Hasher hasher = Hasher.withBlocks();
                Streams.copy(found.input(), hasher, found.stat().size(), copy.monitor());
                Hasher.Result read = hasher.finish();
                found.assume(new Content.File(read.md5()));
                blocks = read.blocks();
            }
            if (!found.content().equals(base.content())) {
                return record;
            }
            if (!blocks.isEmpty()) {
                copy.spool().saveBlocks(record.path(), blocks);
            }
            Stamp stamp = found.stamp()
                    .withChildren(found.isDirectory() ? disk.list(found.path()).size() : Stamp.UNLISTED);
            return record.with(base.withBlocks(blocks.fingerprint()))
                    .with(found.metadata().equals(disk.fidelity().filter(base.applied())) ? stamp : stamp.unsettled());
        } catch (SystemFailure | Found.Vanished reportedByTheScan) {
            return record;
        }
    }

    /** Records the tree as it is, tied to no repository, and returns its entries. It is for tests and benchmarks. */
    public static List<StatusLine> fromDisk(WorkingCopy copy) {
        try (Edit edit = Edit.unchecked(copy, "_build-new-list");
                Disk disk = copy.openDisk()) {
            Scan scan = Scanner.scan(
                    Ledger.empty(),
                    disk,
                    copy.comparison(),
                    new ScanRequest(
                            Scope.EVERYTHING, ScanRequest.Check.STAMPS, copy.groups(), copy.excluded(), false, false),
                    copy.monitor());
            List<Tracked> records = new ArrayList<>();
            for (Change change : scan.changes().values()) {
                Found found = requireNonNull(change.found());
                records.add(change.record()
                        .with(Base.of(found.entry(copy.monitor()), null))
                        .with(found.stamp().withChildren(scan.listed().getOrDefault(found.path(), Stamp.UNLISTED))));
            }
            LegacyDir.keepAside(copy.spool().file("dir"));
            edit.clearJournals();
            HostFiles.remove(copy.spool().file("seen"));
            edit.save(Ledger.of(
                    new Header(
                            ThreadLocalRandom.current().nextLong(),
                            disk.fidelity().bits(),
                            new TreeMap<>(Map.of(0, new Header.UrlState(1, "")))),
                    records));
            return scan.changes().values().stream()
                    .filter(change -> !change.path().isRoot())
                    .map(StatusLine::of)
                    .toList();
        }
    }
}
