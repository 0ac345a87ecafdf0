package fsvs.replica;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.MassDeletionPolicy;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Brings a server's changes to a client. The whole log is checked first, and of each path only the last event counts. */
public final class ApplyLog {
    private final Replica replica;
    private final PendingLogEvents pending;
    private final Database database;
    private final FileSystemLimits server;

    /** Paths whose events are left for a later run without being conflicts. */
    private final Set<TreePath> waiting = new HashSet<>();

    private ApplyLog(Replica replica, PendingLogEvents pending, Database database, FileSystemLimits server) {
        this.replica = replica;
        this.pending = pending;
        this.database = database;
        this.server = server;
    }

    /** @param timeFile holds the position up to which the log is settled; null for none */
    public static Replica.Result run(
            Replica replica,
            InputStream log,
            List<Replica.Preference> preferences,
            @Nullable String timeFile,
            Monitor monitor) {
        Position mark = timeFile == null ? Position.START : Position.read(timeFile);
        PendingLogEvents pending = new PendingLogEvents(mark, event -> matchesServer(event, replica), monitor);
        ReplicaLogEvent.read("standard input", log, pending);
        try (Database database = Database.open(replica.database(), OpenMode.forRun(replica.dryRun()), monitor);
                ReplicaTransfer transfer =
                        new ReplicaTransfer(replica, database, ReplicaSide.SERVER, preferences, monitor)) {
            ApplyLog run = new ApplyLog(replica, pending, database, new FileSystemLimits(transfer.source()));
            run.checkTops(transfer.source());
            TreeSelection asked = replica.selection().part();
            List<String> others = Stream.concat(
                            Stream.of(replica.server()),
                            Stream.ofNullable(timeFile).map(HostPaths::real))
                    .toList();
            TreeSelection part =
                    database.withoutOwnFiles(asked, replica.client()).withoutHostPaths(replica.client(), others);
            // What is written while a mount is away would look deleted once that is back.
            ReplicaDeletions deletions = new ReplicaDeletions(
                    database, transfer.target(), part, MassDeletionPolicy.REFUSED, ReplicaRow::path);
            Replica.Result result =
                    transfer.run(deletions, plan -> run.offerAll(plan, part, deletions, run.modeDefaults(monitor)));
            Position settled =
                    pending.before(Stream.concat(result.skipped().stream().map(Skipped::path), run.waiting.stream()));
            if (timeFile != null && settled != null && !replica.dryRun()) {
                settled.write(timeFile);
            }
            return new Replica.Result(
                    result.applied(),
                    Stream.concat(pending.nameless().stream(), result.skipped().stream())
                            .toList());
        }
    }

    private static boolean matchesServer(ReplicaLogEvent event, Replica replica) {
        ReplicaRow row = event.row();
        try (Disk server = new Disk(replica.server(), Fidelity.BASIC)) {
            Stat stat = server.stat(row.serverPath());
            return event.verb() == ReplicaLogVerb.DELETE
                    || row.isDirectory()
                    || (stat != null && stat.size() == row.length());
        }
    }

    private FatModeDefaults modeDefaults(Monitor monitor) {
        List<ReplicaRow> gone = new ArrayList<>();
        Map<TreePath, Found> fresh = new TreeMap<>();
        pending.latest().forEach((path, event) -> {
            ReplicaRow base = database.rows().get(path);
            if (event.verb() == ReplicaLogVerb.DELETE && base != null) {
                gone.add(base);
            } else if (event.verb() != ReplicaLogVerb.DELETE
                    && base == null
                    && server.isFat(event.row().serverPath())) {
                fresh.compute(path, (key, none) -> server.find(event.row().serverPath()));
            }
        });
        return new FatModeDefaults(database, gone, fresh, monitor);
    }

    private void offerAll(
            TransferPlan plan, TreeSelection part, ReplicaDeletions deletions, FatModeDefaults modeDefaults) {
        TreeSelection mounted = deletions.withoutDisturbed(part, plan::skip);
        pending.latest().forEach((path, event) -> {
            if (part.covers(path) && !mounted.covers(path)) {
                waiting.add(path);
            } else if (isSelected(path, part)) {
                offer(plan, new ReplicaLogEvent(event.verb(), modeDefaults.applyTo(event.row())));
            }
        });
        pending.unusable().forEach((path, cause) -> {
            if (isSelected(path, part)) {
                plan.cannotOffer(path, cause);
            }
        });
    }

    private boolean isSelected(TreePath path, TreeSelection part) {
        if (!part.covers(path) && !replica.selection().part().covers(path)) {
            waiting.add(path);
        }
        return part.covers(path);
    }

    private void checkTops(Disk tree) {
        for (TreePath top : replica.selection().tops()) {
            if (top.subtreeOf(pending.latest()).isEmpty()
                    && top.subtreeOf(database.rows()).isEmpty()
                    && tree.stat(top) == null) {
                throw new Failure("\"" + top + "\" is neither in the log, in the database nor on the server.");
            }
        }
    }

    /** Offers a logged event. If the server has changed since, what it holds now decides. */
    private void offer(TransferPlan plan, ReplicaLogEvent event) {
        Found found = server.find(event.row().serverPath());
        if (found == null) {
            offerMissing(plan, event);
        } else if (event.verb() != ReplicaLogVerb.DELETE) {
            offerPresent(plan, event, found);
        }
    }

    private void offerMissing(TransferPlan plan, ReplicaLogEvent event) {
        ReplicaRow logged = event.row();
        if (event.verb() == ReplicaLogVerb.DELETE) {
            plan.offerDeletion(logged.path(), logged.serverPath());
        } else if (database.isAnnulled(logged.path())) {
            // applychanges has deleted it, and the log does not say so yet.
            waiting.add(logged.path());
        } else if (isNews(event, database.rows().get(logged.path()))) {
            plan.skip(logged.path(), "missing on the server");
        }
    }

    private void offerPresent(TransferPlan plan, ReplicaLogEvent event, Found found) {
        ReplicaRow base = database.rows().get(event.row().path());
        // A log made on FAT only guesses modes and owners, so it never reports a change of them.
        boolean presumed = server.isFat(found)
                && base != null
                && base.hasTypeOf(event.row())
                && !pending.hasNewMetadata(base.path());
        ReplicaRow logged = presumed ? event.row().withAccessOf(requireNonNull(base)) : event.row();
        ReplicaRow actual = ReplicaRow.of(logged.path(), logged.serverPath(), found, replica.accounts())
                .asMeant(found, server, logged);
        if (actual.looksLike(logged)) {
            // An old event must not take back a mode that applychanges has sent since.
            boolean isOld = base != null
                    && event.verb() != ReplicaLogVerb.METADATA
                    && base.serverPath().equals(logged.serverPath())
                    && !server.isFat(found)
                    && actual.looksLike(base)
                    && actual.sameMetadata(base);
            plan.offer(isOld ? requireNonNull(base) : logged, found);
        } else if (isNews(event, base) && actual.hasTypeOf(logged)) {
            // The logged mode may be too open for content that has changed since.
            plan.offer(logged.cautiouslyUpdatedTo(actual), found);
        } else if (isNews(event, base)) {
            plan.skip(logged.path(), "of another type on the server than in the log");
        }
    }

    /** Whether the client has yet to apply an event. Older events are skipped, so replaying a log is harmless. */
    private static boolean isNews(ReplicaLogEvent event, @Nullable ReplicaRow base) {
        ReplicaRow logged = event.row();
        return base == null
                || logged.mtime() > base.mtime()
                || (event.verb() == ReplicaLogVerb.METADATA && logged.looksLike(base) && !logged.sameMetadata(base));
    }
}
