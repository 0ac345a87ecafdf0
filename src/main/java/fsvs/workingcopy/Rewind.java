package fsvs.workingcopy;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.scan.Comparison;
import fsvs.scan.Scanner;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The steps that make paths exactly as some repository versions, whatever is there. Revert and restore share them. */
final class Rewind implements AutoCloseable {
    private final WorkingCopy copy;
    private final NavigableMap<TreePath, Remote> targets;
    private final Disk disk;
    private final Set<TreePath> excluded;
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();

    /** The targets include every missing parent. */
    Rewind(WorkingCopy copy, NavigableMap<TreePath, Remote> targets) {
        this.copy = copy;
        this.targets = targets;
        this.excluded = copy.excluded();
        this.disk = copy.openDisk();
        List<LinkGroups.Claim> claims = new ArrayList<>(Comparison.linkClaims(copy.ledger()));
        claims.removeIf(claim -> targets.containsKey(claim.path()));
        claims.addAll(Overlay.linkClaims(targets));
        disk.links().recall(claims);
        copy.monitor().begin("Comparing", targets.size(), 0);
        targets.forEach(this::plan);
    }

    NavigableMap<TreePath, Step> steps() {
        return steps;
    }

    private void plan(TreePath path, Remote target) {
        Found found = disk.find(path);
        if (found != null) {
            copy.comparison().hasBaseContent(copy.record(path), found, true);
            if (found.kind() == target.entry().kind()) {
                // The step depends on it; read here, it shows as progress.
                found.content(copy.monitor());
            }
        }
        copy.monitor().advance(1, 0);
        Step step = found != null
                        && found.isDirectory()
                        && target.node().bare()
                        && target.entry().isDirectory()
                ? null
                : target.stepToward(found, target.entry(), disk.fidelity());
        if (step != null) {
            steps.put(path, step);
        }
        if (found != null && found.isDirectory() && !target.entry().isDirectory() && !removeExtras(path, any -> true)) {
            throw new Failure("\"" + path.dotted() + "\" has to become a "
                    + target.entry().kind().name().toLowerCase(Locale.ROOT)
                    + ", but holds ignored entries. Move them away first.");
        }
    }

    private boolean removeExtras(TreePath directory, Predicate<TreePath> removable) {
        boolean emptied = true;
        for (Bytes name : disk.list(directory)) {
            emptied &= removeExtrasAt(directory.child(name), removable);
        }
        return emptied;
    }

    /** Plans to remove what lies at and below a path and is no target, but never what is ignored. True if nothing will be left. */
    boolean removeExtrasAt(TreePath path, Predicate<TreePath> removable) {
        Found found = disk.find(path);
        boolean target = targets.containsKey(path);
        if (found == null
                || excluded.contains(path)
                || !removable.test(path)
                || Scanner.isPeerState(path)
                || (!target
                        && !copy.record(path).isKnown()
                        && (found.kind() == Kind.FIFO || copy.groups().ignores(found, disk)))) {
            return false;
        }
        boolean goes = (!found.isDirectory() || removeExtras(path, removable)) && !target;
        if (goes) {
            steps.put(path, new Step.Remove(found));
        }
        return goes;
    }

    /** What the steps destroy and no revision has; with {@code editsToo} false, only the entries that are not versioned. */
    List<Found> uncommitted(boolean editsToo) {
        List<Found> lost = new ArrayList<>();
        for (Step step : steps.values()) {
            Found found = step.expected();
            Entry wanted = step.wanted();
            Tracked record = copy.record(step.path());
            if (found != null
                    && !found.isDirectory()
                    && (editsToo || record.base() == null)
                    && !copy.comparison().hasBaseContent(record, found, true)
                    && (wanted == null || !found.content(copy.monitor()).equals(wanted.content()))) {
                lost.add(found);
            }
        }
        return lost;
    }

    /** One line for each step: how the disk will change. */
    List<StatusLine> lines() {
        List<StatusLine> lines = new ArrayList<>();
        for (Step step : steps.values()) {
            Found found = step.expected();
            Entry wanted = step.wanted();
            Entry before = found == null
                    ? null
                    : wanted == null
                            ? new Entry(
                                    found.path(),
                                    found.isContentAtHand() ? found.content() : new Content.File(Md5.OF_NOTHING),
                                    found.metadata())
                            : found.entry(copy.monitor());
            lines.add(StatusLine.between(
                    Tracked.gap(step.path()),
                    before,
                    wanted == null ? null : wanted.with(disk.fidelity().filter(wanted.metadata())),
                    found == null ? 0 : found.stat().size()));
        }
        return lines;
    }

    /** Applies the steps and saves the draft, in which the entries that now equal their base get new stamps. Returns what was skipped. */
    List<Skipped> apply(Edit edit, Draft draft, List<Found> toKeep) {
        Fetcher fetcher = new Fetcher(copy, targets).checkedFor(steps.values());
        edit.keep(disk, toKeep);
        Installer.Outcome outcome = edit.installer(disk).applyAndForget(steps.values(), fetcher);
        outcome.done().forEach((path, installed) -> {
            Tracked record = draft.get(path);
            Base base = record.base();
            Entry actual = installed.actual();
            if (base != null
                    && actual != null
                    && actual.kind() == base.content().kind()) {
                Base next = base.withApplied(installed.asApplied(base.metadata()));
                boolean sameText = actual.content().equals(base.content());
                boolean clean =
                        sameText && disk.fidelity().filter(next.applied()).equals(actual.metadata());
                draft.put(record.with(next)
                        .with(clean ? installed.stamp() : (sameText ? installed.stamp() : record.stamp()).unsettled()));
            }
        });
        edit.save(draft);
        return steps.keySet().stream()
                .filter(path ->
                        !outcome.done().containsKey(path) && !outcome.leftOut().contains(path))
                .map(path -> new Skipped(path, "changed meanwhile"))
                .toList();
    }

    @Override
    public void close() {
        disk.close();
    }
}
