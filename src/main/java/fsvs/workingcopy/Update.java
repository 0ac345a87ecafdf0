package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.install.Installed;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.IncomingChanges;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.copy.state.OwnerKeeper;
import fsvs.internal.engine.commit.OverrideRemoval;
import fsvs.internal.engine.resync.StaleSpoolGuard;
import fsvs.internal.engine.update.ConflictAnswers;
import fsvs.internal.engine.update.ProtectedSettings;
import fsvs.internal.engine.update.UpdatePlan;
import fsvs.internal.engine.update.UpdatePlanner;
import fsvs.internal.engine.update.Updater;
import fsvs.repository.RepositoryFailure;
import fsvs.scan.Delta;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Brings the repository's changes into the tree. A conflict leaves its entry alone unless the request says otherwise. */
public final class Update {
    private Update() {}

    /** The user's answer for the conflicts at and below a path. */
    public record Choice(TreePath path, boolean keepLocal) {}

    /**
     * @param revision for all URLs; null for each one's target
     * @param urls by name, the only URLs to update, each perhaps with a revision of its own; empty for all
     * @param choices the first that matches decides
     */
    public record Request(
            @Nullable Revision revision, Map<String, Optional<Revision>> urls, List<Choice> choices, boolean dryRun) {
        public static final Request ALL = new Request(null, Map.of(), List.of(), false);
    }

    /**
     * @param revisions of the URLs that were updated
     * @param lines what the repository changed, in path order, conflicts left out unless it is a dry run
     * @param keptLocal conflicts that were settled for the local version
     */
    public record Result(
            Map<UrlSpec, Long> revisions, List<StatusLine> lines, List<Skipped> conflicts, List<TreePath> keptLocal) {}

    public static Result run(WorkingCopy copy, Request request) {
        OpenCopy open = copy.open();
        if (request.dryRun()) {
            Map<UrlSpec, Long> selected = targets(open.view(), request);
            Planned planned = plan(open.completeView(), selected, request);
            Updater.validate(planned.copy(), planned.plan(), planned.incoming());
            return new Result(
                    selected,
                    lines(planned, path -> true).stream()
                            .map(line -> withSize(line, line.record().stamp().size()))
                            .toList(),
                    Skipped.of(planned.plan().conflicts()),
                    planned.plan().keptLocal());
        }
        try (LockedCopy edit = open.edit("update")) {
            edit.owners().check(OwnerKeeper.Followed.IS_CLEAN);
            Result result = apply(open, edit, request);
            if (request.revision() == null && copy.options().isOn(Option.JOINED)) {
                report(open, edit);
            }
            return result;
        }
    }

    private static Result apply(OpenCopy open, LockedCopy edit, Request request) {
        Map<UrlSpec, Long> selected = targets(edit.view(), request);
        open.inheritPolicy(selected.keySet());
        SortedMap<Integer, Long> revisions = revisions(edit.view(), selected);
        StaleSpoolGuard.mark(edit, revisions);
        Planned planned = plan(edit.view(), selected, request);
        List<UrlSpec> leaving = selected.keySet().stream()
                .filter(url -> selected.getOrDefault(url, 1L) == 0
                        && (request.urls().containsKey(url.name()) || isToLeave(url, request)))
                .toList();
        Updater.Result result =
                new Updater(edit, policy(planned.copy()), revisions, leaving).apply(planned.plan(), planned.incoming());
        return result(selected, planned, result);
    }

    /**
     * A joined host tells its URL which revisions of the bases it has now, and gives up the overrides that those have made
     * needless. The update has succeeded whether or not that does.
     */
    private static void report(OpenCopy open, LockedCopy edit) {
        UrlSpec host = open.urls().target();
        if (host == null || open.urls().basesOf(host).isEmpty()) {
            return;
        }
        try {
            OverrideRemoval removal = new OverrideRemoval(edit.view(), host);
            removal.changesOfBases();
            if (removal.send("Update to the bases' changes").isPresent()
                    && !removal.affected().isEmpty()) {
                apply(open, edit, new Request(null, Map.of(host.name(), Optional.empty()), List.of(), false));
            }
        } catch (RepositoryFailure e) {
            open.place()
                    .monitor()
                    .note("WARNING: " + host.shown()
                            + " was not told of this update; the next update or commit does that.\n" + e.getMessage());
        }
    }

    /** @param copy the records before the update */
    private record Planned(CopyState copy, IncomingChanges incoming, UpdatePlan plan) {}

    private static ConflictAnswers.Policy policy(CopyState copy) {
        return copy.place().options().choice(Option.CONFLICT, ConflictAnswers.Policy.class);
    }

    private static SortedMap<Integer, Long> revisions(CopyState copy, Map<UrlSpec, Long> selected) {
        SortedMap<Integer, Long> revisions = copy.revisions();
        selected.forEach((url, revision) -> revisions.put(url.number(), revision));
        return revisions;
    }

    private static Planned plan(CopyState copy, Map<UrlSpec, Long> selected, Request request) {
        SortedMap<Integer, Long> revisions = revisions(copy, selected);
        IncomingChanges incoming = IncomingChanges.of(copy, revisions);
        if (incoming.foundNoTree(copy) && revisions.values().stream().anyMatch(revision -> revision > 0)) {
            Map.Entry<UrlSpec, Long> first = selected.entrySet().iterator().next();
            throw Overlay.missing(first.getKey(), first.getValue());
        }
        ConflictAnswers answers = new ConflictAnswers(
                policy(copy),
                request.choices().stream()
                        .map(choice -> Map.entry(
                                choice.path(),
                                choice.keepLocal()
                                        ? ConflictAnswers.Answer.KEEP_LOCAL
                                        : ConflictAnswers.Answer.TAKE_REMOTE))
                        .toList());
        UpdatePlan plan = UpdatePlanner.plan(copy, incoming, answers);
        ProtectedSettings.announce(
                copy.place(),
                plan.passedOver(),
                "Choose with \"fsvs update --take-remote PATH\" or \"--keep-local PATH\":");
        return new Planned(copy, incoming, plan);
    }

    private static Map<UrlSpec, Long> targets(CopyState copy, Request request) {
        request.urls().keySet().forEach(copy.urls().list()::named);
        Map<UrlSpec, Long> targets = new LinkedHashMap<>();
        for (UrlSpec url : copy.urls().required()) {
            if (request.urls().isEmpty() || request.urls().containsKey(url.name())) {
                Optional<Revision> own = request.urls().getOrDefault(url.name(), Optional.empty());
                long revision = copy.remotes()
                        .of(url)
                        .resolve(own.orElse(request.revision() == null ? url.targetRevision() : request.revision()));
                if (revision == 0
                        && !isToLeave(url, request)
                        && copy.ledger().header().revisionOf(url.number()) > 0) {
                    throw new Failure("Revision 0 of " + url.shown()
                            + " is empty. To remove that URL with its entries, use \"-u NAME@0\".");
                }
                targets.put(url, revision);
            }
        }
        return targets;
    }

    /** Whether revision 0 is asked of this URL in particular, which is the way to remove it. */
    private static boolean isToLeave(UrlSpec url, Request request) {
        return request.urls()
                .getOrDefault(url.name(), Optional.empty())
                .map(new Revision.Numbered(0)::equals)
                .orElse(request.revision() == null && url.target() == 0);
    }

    private static Result result(Map<UrlSpec, Long> selected, Planned planned, Updater.Result result) {
        UpdatePlan plan = planned.plan();
        Map<TreePath, String> conflicts = new LinkedHashMap<>(plan.conflicts());
        result.missed().forEach((path, reason) -> {
            if (path.isRoot() || !result.missed().containsKey(path.parent())) {
                conflicts.putIfAbsent(path, reason);
            }
        });
        List<StatusLine> lines = lines(planned, path -> !plan.isHeld(path)).stream()
                .filter(line -> !result.missed().containsKey(line.path()))
                .map(line -> withSize(line, result.done().get(line.path())))
                .toList();
        return new Result(selected, lines, Skipped.of(conflicts), plan.keptLocal());
    }

    private static StatusLine withSize(StatusLine line, @Nullable Installed done) {
        return done == null || done.actual() == null
                ? line
                : withSize(line, done.stamp().size());
    }

    private static StatusLine withSize(StatusLine line, long size) {
        return new StatusLine(line.record(), line.deltas(), line.kind(), size, "");
    }

    /** The repository's changes to the paths that pass a test, and the directories that gain entries by them. */
    private static List<StatusLine> lines(Planned planned, Predicate<TreePath> shown) {
        CopyState copy = planned.copy();
        NavigableMap<TreePath, StatusLine> lines = new TreeMap<>();
        planned.incoming().changes().forEach((path, remote) -> {
            Tracked unmarked = copy.record(path).unmarked();
            Tracked record = planned.plan().conflicts().containsKey(path) ? unmarked.with(Mark.UNSETTLED) : unmarked;
            StatusLine line = StatusLine.between(
                    record,
                    copy.record(path).versioned(),
                    remote.map(RemoteNode::entry).orElse(null),
                    record.stamp().size());
            if (path.isRoot()) {
                line.deltas().removeAll(List.of(Delta.NEW, Delta.DELETED));
            }
            if (line.has(Delta.NEW)
                    && remote.orElseThrow().entry().metadata().attributes().keySet().stream()
                            .anyMatch(Attribute::isProperty)) {
                line.deltas().add(Delta.PROPERTIES);
            }
            if (!line.deltas().isEmpty() && shown.test(path)) {
                lines.put(path, line);
                if (line.has(Delta.NEW)) {
                    StatusLine parent = lines.computeIfAbsent(
                            path.parent(),
                            above -> new StatusLine(
                                    copy.record(above).unmarked(), EnumSet.noneOf(Delta.class), Kind.DIRECTORY, 0, ""));
                    if (!parent.has(Delta.NEW)) {
                        parent.deltas().add(Delta.CHILDREN);
                    }
                }
            }
        });
        return List.copyOf(lines.values());
    }
}
