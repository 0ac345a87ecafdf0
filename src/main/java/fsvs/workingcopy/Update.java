package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.scan.Delta;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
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
        try (Edit edit = request.dryRun() ? null : Edit.begin(copy, "update")) {
            SortedMap<Integer, Long> revisions = copy.remotes().current();
            Map<UrlSpec, Long> selected = targets(copy, request);
            selected.forEach((url, revision) -> revisions.put(url.number(), revision));
            if (edit != null) {
                Secrets.inherit(copy, selected.keySet());
                Detours.mark(copy, edit, revisions);
            }
            Incoming incoming = Incoming.of(copy, revisions);
            if (!incoming.layers().isEmpty()
                    && incoming.layers().values().stream().allMatch(Map::isEmpty)
                    && revisions.values().stream().anyMatch(revision -> revision > 0)) {
                throw Overlay.missing(
                        selected.keySet().iterator().next(),
                        selected.values().iterator().next());
            }
            UpdatePlan plan = new UpdatePlan(copy, incoming, request.choices());
            Steering.announce(
                    copy,
                    plan.passedOver(),
                    "Choose with \"fsvs update --take-remote PATH\" or \"--keep-local PATH\":");
            if (edit == null) {
                return new Result(selected, lines(copy, incoming, plan, true), plan.conflicts(), plan.keptLocal());
            }
            if (copy.options().text(Option.CONFLICT).equals("stop")
                    && !plan.conflicts().isEmpty()) {
                Skipped first = plan.conflicts().getFirst();
                throw new Failure("The entry " + first.path().dotted() + " has changed locally (" + first.reason()
                        + "), so nothing was updated.");
            }
            List<UrlSpec> leaving = selected.keySet().stream()
                    .filter(url -> request.urls().get(url.name()) != null && selected.getOrDefault(url, 1L) == 0)
                    .toList();
            return apply(copy, edit, incoming, plan, revisions, selected, leaving);
        }
    }

    private static Map<UrlSpec, Long> targets(WorkingCopy copy, Request request) {
        request.urls().keySet().forEach(copy.urls()::named);
        Map<UrlSpec, Long> targets = new LinkedHashMap<>();
        for (UrlSpec url : copy.requiredUrls()) {
            if (request.urls().isEmpty() || request.urls().containsKey(url.name())) {
                Optional<Revision> own = request.urls().getOrDefault(url.name(), Optional.empty());
                long revision = copy.remotes()
                        .of(url)
                        .resolve(own.orElse(request.revision() == null ? url.targetRevision() : request.revision()));
                if (revision == 0
                        && !own.equals(Optional.of(new Revision.Numbered(0)))
                        && copy.ledger().header().revisionOf(url.number()) > 0) {
                    throw new Failure("Revision 0 of " + url.shown()
                            + " is empty. To remove that URL with its entries, use \"-u NAME@0\".");
                }
                targets.put(url, revision);
            }
        }
        return targets;
    }

    private static Result apply(
            WorkingCopy copy,
            Edit edit,
            Incoming incoming,
            UpdatePlan plan,
            SortedMap<Integer, Long> revisions,
            Map<UrlSpec, Long> selected,
            List<UrlSpec> leaving) {
        Fetcher fetcher =
                new Fetcher(copy, incoming.remotes()).checkedFor(plan.steps().values());

        try (SideFiles sideFiles = new SideFiles(copy, edit)) {
            plan.forSideFiles()
                    .forEach((path, found) -> sideFiles.settle(plan, found, requireNonNull(incoming.remote(path))));
            leaving.forEach(url -> plan.disown(url.number()));
            Ledger before = copy.ledger();
            Journal journal =
                    new Journal(before.header().generation(), "", copy.remotes().states(revisions), plan.items());
            List<StatusLine> planned = lines(copy, incoming, plan, false);
            Installer.Outcome outcome = edit.install(
                    journal,
                    plan.steps().values(),
                    sideFiles.over(fetcher),
                    new Safekeeping.Loss.Paths(sideFiles.secured()));
            List<Skipped> conflicts = new ArrayList<>(plan.conflicts());
            Set<TreePath> missed = new HashSet<>(plan.steps().keySet());
            missed.removeAll(outcome.done().keySet());
            missed.stream()
                    .sorted()
                    .filter(path -> !missed.contains(path.parent()) || path.isRoot())
                    .forEach(path -> conflicts.add(new Skipped(
                            path,
                            outcome.leftOut().contains(path)
                                    ? "cannot be created here"
                                    : "changed during the update")));
            for (UrlSpec url : leaving) {
                copy.saveUrls(copy.urls().without(url));
            }
            List<StatusLine> lines = planned.stream()
                    .filter(line -> !missed.contains(line.path()))
                    .map(line -> {
                        Installed done = outcome.done().get(line.path());
                        return done == null || done.actual() == null
                                ? line
                                : new StatusLine(
                                        line.record(),
                                        line.deltas(),
                                        line.kind(),
                                        done.stamp().size(),
                                        "");
                    })
                    .toList();
            if (conflicts.isEmpty()) {
                SyncRepos.forgetTracing(copy);
            }
            return new Result(selected, lines, conflicts, plan.keptLocal());
        }
    }

    /** A dry run shows conflicts as lines too. */
    private static List<StatusLine> lines(WorkingCopy copy, Incoming incoming, UpdatePlan plan, boolean dryRun) {
        NavigableMap<TreePath, StatusLine> lines = new TreeMap<>();
        Set<TreePath> conflicts = plan.conflicts().stream().map(Skipped::path).collect(Collectors.toSet());
        incoming.changes().forEach((path, remote) -> {
            Tracked record = copy.record(path).withMarks(conflicts.contains(path) ? Mark.UNSETTLED.bit() : 0);
            StatusLine line = StatusLine.between(
                    record,
                    copy.record(path).isVersioned() ? record.entry() : null,
                    remote.map(Remote::entry).orElse(null),
                    record.stamp().size());
            if (path.isRoot()) {
                line.deltas().removeAll(List.of(Delta.NEW, Delta.DELETED));
            }
            if (!line.deltas().isEmpty() && (dryRun || !plan.isHeld(path))) {
                lines.put(path, line);
                if (line.has(Delta.NEW)) {
                    StatusLine parent = lines.computeIfAbsent(
                            path.parent(),
                            above -> new StatusLine(
                                    copy.record(above).withMarks(0),
                                    EnumSet.noneOf(Delta.class),
                                    Kind.DIRECTORY,
                                    0,
                                    ""));
                    if (!parent.has(Delta.NEW)) {
                        parent.deltas().add(Delta.CHILDREN);
                    }
                }
            }
        });
        return List.copyOf(lines.values());
    }
}
