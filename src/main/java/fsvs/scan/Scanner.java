package fsvs.scan;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.base.packed.PathMap;
import fsvs.posix.SystemFailure;
import fsvs.spool.Base;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The second, careful pass of a scan: walks the records and the disk together, past everything that is proven clean.
 */
public final class Scanner {
    /** The folder in which a peer keeps its state. It is never versioned, at any depth. */
    private static final Bytes PEER_STATE = Bytes.of(".fsvs-peer");

    private final Ledger ledger;
    private final Disk disk;
    private final Comparison comparison;
    private final ScanRequest request;
    private final Monitor monitor;
    private final boolean[] clean;
    private final boolean[] quiet;

    private final List<Candidate> candidates = new ArrayList<>();
    private final Scan scan;

    /** The new entries that have more than one name. */
    private final List<Found> linked = new ArrayList<>();

    /** A recorded entry that is not proven clean. It is compared once all hard links are known. */
    private record Candidate(Tracked record, Found found, Listing listing) {}

    /** What looking into a directory showed: how many names it has, and whether any of them came or went. */
    private record Listing(int names, boolean changed, boolean skipped) {
        static final Listing NONE = new Listing(Stamp.UNLISTED, false, false);
    }

    private Scanner(
            Ledger ledger, Disk disk, Comparison comparison, ScanRequest request, Monitor monitor, Proof proof) {
        this.ledger = ledger;
        this.disk = disk;
        this.comparison = comparison;
        this.request = request;
        this.monitor = monitor;
        this.scan = new Scan(
                new PathMap<>(new NewEntryPacking(disk, request.groups())),
                new ArrayList<>(),
                new HashMap<>(),
                new ArrayList<>(),
                new ArrayList<>());
        this.clean = proof.clean();
        this.quiet = proof.quiet();
    }

    public static boolean isPeerState(TreePath path) {
        return path.name().equals(PEER_STATE);
    }

    /** The disk must already know the ledger's links, from {@link Comparison#linkClaims}. */
    public static Scan scan(Ledger ledger, Disk disk, Comparison comparison, ScanRequest request, Monitor monitor) {
        return scan(ledger, disk, comparison, request, monitor, null);
    }

    /** @param hint the only rows that may have changed, where {@link Proof#mayBeHearsay}; null to look at all */
    public static Scan scan(
            Ledger ledger,
            Disk disk,
            Comparison comparison,
            ScanRequest request,
            Monitor monitor,
            @Nullable BitSet hint) {
        Proof proof = hint == null ? Proof.byStat(ledger, disk, request, monitor) : Proof.fromWatcher(ledger, hint);
        Scanner scanner = new Scanner(ledger, disk, comparison, request, monitor, proof);
        monitor.begin("Scanning", 0, 0);
        scanner.visit(TreePath.ROOT, 0, 0);
        List<Found> examined = new ArrayList<>();
        long bytes = 0;
        for (Candidate candidate : scanner.candidates) {
            examined.add(candidate.found());
            bytes += Comparison.bytesToRead(candidate.record(), candidate.found(), scanner.trustsStamps());
        }
        examined.addAll(scanner.linked);
        disk.links().discover(examined);
        monitor.begin("Comparing", scanner.candidates.size(), bytes);
        for (Candidate candidate : scanner.candidates) {
            scanner.compare(candidate);
            monitor.advance(1, 0);
        }
        return scanner.scan;
    }

    private boolean trustsStamps() {
        return request.check() != ScanRequest.Check.EVERYTHING;
    }

    /** Looks at one path, whose row is -1 if it has none. True if it came or went. */
    private boolean visit(TreePath path, int index, long parentDevice) {
        int levels = request.scope().levelsBelow(path);
        if ((levels < 0 && !request.scope().leadsTo(path))
                || request.excluded().contains(path)
                || (index < 0 && isPeerState(path))) {
            return false;
        }
        Tracked record = index < 0 ? Tracked.gap(path) : ledger.get(index, path);
        Found found;
        try {
            found = disk.find(path);
        } catch (SystemFailure e) {
            scan.problems().add(e.getMessage());
            return false;
        }
        monitor.advance(1, 0);
        Base base = record.base();
        boolean sameKind = base != null && found != null && base.content().kind() == found.kind();
        if (found != null && sameKind) {
            Listing listing = found.isDirectory() ? children(record, index, found, levels) : Listing.NONE;
            if (levels >= 0) {
                candidates.add(new Candidate(record, found, listing));
            }
            return false;
        }
        Groups.Rule rule = found == null || path.isRoot() || found.kind() == Kind.FIFO
                ? null
                : request.groups().match(found, parentDevice);
        boolean taken = found != null && isTaken(record, found, rule);
        if (found != null && taken && !record.has(Mark.ADD) && request.groups().withholds(found, rule, disk)) {
            scan.withheld().add(path);
            taken = false;
        }
        if (!taken && !record.isKnown()) {
            if (found != null && (request.listIgnored() || record.has(Mark.UNSETTLED))) {
                report(record, found, EnumSet.noneOf(Delta.class), rule);
            }
            return false;
        }
        Set<Delta> deltas = Delta.ofPresence(base != null || found == null, taken);
        report(record, taken ? found : null, deltas, rule);
        if (taken && requireNonNull(found).isDirectory()) {
            Listing listing = children(record, index, found, levels);
            if (listing.names() != Stamp.UNLISTED) {
                scan.listed().put(path, listing.names());
            }
        } else if (index >= 0) {
            children(record, index, null, levels);
        }
        return true;
    }

    /** Whether an entry that has no base, or one of another type, is to be versioned. Naming it overrides the patterns. */
    private boolean isTaken(Tracked record, Found found, Groups.@Nullable Rule rule) {
        if (record.has(Mark.ADD)) {
            return true;
        }
        return found.kind() != Kind.FIFO
                && (record.isKnown()
                        || request.scope().leadsTo(record.path())
                        || rule == null
                        || !rule.group().ignored());
    }

    private void report(Tracked record, @Nullable Found found, Set<Delta> deltas, Groups.@Nullable Rule rule) {
        if (record.has(Mark.PROPERTIES)) {
            deltas.add(Delta.PROPERTIES);
        }
        if (found != null && deltas.contains(Delta.NEW) && found.stat().links() > 1 && !found.isDirectory()) {
            linked.add(found);
        }
        scan.changes().put(record.path(), new Change(record, found, deltas, rule));
    }

    /** Visits the records below a path and, if {@code directory} is there, the other names in it. */
    private Listing children(Tracked record, int index, @Nullable Found directory, int levels) {
        TreePath path = record.path();
        TreePath nextTop = request.scope().tops().higher(path);
        if (levels == 0 && (nextTop == null || !path.contains(nextTop))) {
            return new Listing(Stamp.UNLISTED, false, true);
        }
        int first = index + 1;
        int end = index < 0 ? first : ledger.end(index);
        if (directory != null && disk.hides(directory)) {
            visitUnversioned(first, end);
            return Listing.NONE;
        }
        boolean needless = directory == null || holdsOnlyRecords(record, directory, first, end);
        List<Bytes> names;
        try {
            names = needless ? List.of() : disk.list(path);
        } catch (SystemFailure e) {
            scan.problems().add(e.getMessage());
            return Listing.NONE;
        }
        long device = directory == null ? 0 : directory.stat().device();
        boolean changed = false;
        int next = 0;
        for (int child = first; child < end; child = ledger.end(child)) {
            if (needless && quiet[child]) {
                continue;
            }
            Bytes name = ledger.name(child);
            while (next < names.size() && names.get(next).compareTo(name) < 0) {
                changed |= visit(path.child(names.get(next++)), -1, device);
            }
            next += next < names.size() && names.get(next).equals(name) ? 1 : 0;
            changed |= !quiet[child] && visit(path.child(name), child, device);
        }
        while (next < names.size()) {
            changed |= visit(path.child(names.get(next++)), -1, device);
        }
        return new Listing(needless ? record.stamp().children() : names.size(), changed, false);
    }

    /** Visits only those records under a kernel mount that the user has marked with "unversion". */
    private void visitUnversioned(int first, int end) {
        int row = first;
        while (row < end) {
            boolean givenUp = (ledger.marks(row) & Mark.UNVERSION.bit()) != 0;
            if (givenUp) {
                visit(ledger.path(row), row, 0);
            }
            row = givenUp ? ledger.end(row) : row + 1;
        }
    }

    private boolean holdsOnlyRecords(Tracked record, Found directory, int first, int end) {
        if (request.check() != ScanRequest.Check.STAMPS || !record.stamp().vouchesFor(directory.stamp())) {
            return false;
        }
        int present = 0;
        for (int child = first; child < end; child = ledger.end(child)) {
            present += clean[child] || exists(record.path(), child) ? 1 : 0;
        }
        return present == record.stamp().children();
    }

    private boolean exists(TreePath directory, int child) {
        try {
            return disk.stat(directory.child(ledger.name(child))) != null;
        } catch (SystemFailure reportedByItsVisit) {
            return false;
        }
    }

    private void compare(Candidate candidate) {
        Tracked record = candidate.record();
        Found found = candidate.found();
        if (disk.hides(found)) {
            // Its metadata is the kernel's, not that of the directory below the mount.
            reportIfWanted(record, found, EnumSet.noneOf(Delta.class));
            return;
        }
        Set<Delta> deltas;
        try {
            deltas = comparison.deltas(record, found, trustsStamps());
        } catch (Found.Vanished changing) {
            deltas = EnumSet.of(Delta.UNCHECKED);
        } catch (SystemFailure e) {
            scan.problems().add(e.getMessage());
            deltas = EnumSet.of(Delta.UNCHECKED);
        }
        Stamp stamp = found.stamp().withChildren(candidate.listing().names());
        if (stamp.children() != Stamp.UNLISTED) {
            scan.listed().put(record.path(), stamp.children());
        }
        if (deltas.isEmpty()
                && stamp.settled()
                && (!stamp.equals(record.stamp())
                        || record.has(Mark.DOUBT)
                        || ledger.header().fidelity() != disk.fidelity().bits())) {
            scan.refreshed().add(record.with(stamp).without(Mark.DOUBT));
        }
        if (candidate.listing().changed()) {
            deltas.add(Delta.CHILDREN);
        }
        if (candidate.listing().skipped() && deltas.contains(Delta.MTIME)) {
            deltas.add(Delta.UNCHECKED);
        }
        reportIfWanted(record, found, deltas);
    }

    private void reportIfWanted(Tracked record, Found found, Set<Delta> deltas) {
        if (request.listUnchanged() || new Change(record, found, deltas, null).isChanged()) {
            report(record, found, deltas, null);
        }
    }
}
