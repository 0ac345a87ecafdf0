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
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The steps that make paths exactly as some repository versions, whatever is there. Revert and restore share them. */
final class Rewind implements AutoCloseable {
    private final WorkingCopy copy;
    private final NavigableMap<TreePath, Remote> targets;
    private final Set<TreePath> named;
    private final Steering steering;
    private final Mounts mounts;
    private final SortedSet<TreePath> settingsPassedOver = new TreeSet<>();
    private final SortedMap<TreePath, Skipped> mountsPassedOver = new TreeMap<>();
    private final Disk disk;
    private final Set<TreePath> excluded;
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();

    /**
     * @param targets include every missing parent
     * @param named the paths on the command line
     */
    Rewind(WorkingCopy copy, NavigableMap<TreePath, Remote> targets, Set<TreePath> named) {
        this.named = named;
        this.steering = new Steering(copy);
        this.mounts = new Mounts(copy);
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

    /** Whether a path is left as it is, with its record, because it is a setting or in another file system. */
    boolean leavesAlone(TreePath path) {
        return foreignMountAbove(path) != null || isUnnamedSetting(path);
    }

    private boolean isUnnamedSetting(TreePath path) {
        return steering.covers(path) && named.stream().noneMatch(given -> steering.isNamedBy(given, path));
    }

    private @Nullable TreePath foreignMountAbove(TreePath path) {
        TreePath mount = mounts.disturbedAbove(path);
        return mount == null || isNamedWithin(mount, path) ? null : mount;
    }

    private boolean isNamedWithin(TreePath mount, TreePath path) {
        return named.stream()
                .anyMatch(given -> mount.contains(given) && (given.contains(path) || path.contains(given)));
    }

    /** A file system of which the revision has nothing came later, or was never meant to be versioned. */
    private boolean isUnversionedMount(TreePath path, Found found) {
        return !path.isRoot()
                && mounts.isMountPoint(path)
                && (found.isDirectory() ? path.subtreeOf(targets).size() <= 1 : !targets.containsKey(path))
                && !isNamedWithin(path, path);
    }

    /** Notes a change that is not made; false if nothing speaks against it. */
    private boolean passesOver(TreePath path, boolean onlyDirectory) {
        TreePath mount = foreignMountAbove(path);
        if (mount != null) {
            mountsPassedOver.put(mount, new Skipped(mount, mounts.explanation(mount) + "; name it to write there"));
        } else if (isUnnamedSetting(path) && !onlyDirectory) {
            settingsPassedOver.add(path);
        } else {
            return false;
        }
        return true;
    }

    private void plan(TreePath path, Remote target) {
        Found found = disk.find(path);
        if (found != null && found.isDirectory() && target.entry().isDirectory() && isUnversionedMount(path, found)) {
            return;
        }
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
        boolean changesNoSetting =
                step instanceof Step.Adjust || (found == null && target.entry().isDirectory());
        if (step == null || passesOver(path, changesNoSetting)) {
            return;
        }
        steps.put(path, step);
        if (found != null
                && found.isDirectory()
                && !target.entry().isDirectory()
                && (mounts.isMountPoint(path) || !removeExtras(path, any -> true))) {
            throw new Failure("\"" + path.dotted() + "\" has to become a "
                    + target.entry().kind().name().toLowerCase(Locale.ROOT)
                    + ", but holds ignored entries, settings or a mount. Move them away first.");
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
        if (isUnversionedMount(path, found)) {
            if (!found.isDirectory() || holdsAnythingNotIgnored(path)) {
                copy.monitor()
                        .note("Left \"" + OsText.printable(path.under(copy.root()), "")
                                + "\" alone: it is a mount point, and the revision has nothing of what is mounted.");
            }
            return false;
        }
        boolean goes = (!found.isDirectory() || removeExtras(path, removable))
                && !target
                && !passesOver(path, found.isDirectory());
        if (goes) {
            steps.put(path, new Step.Remove(found));
        }
        return goes;
    }

    private boolean holdsAnythingNotIgnored(TreePath directory) {
        return disk.list(directory).stream()
                .map(name -> disk.find(directory.child(name)))
                .anyMatch(found -> found != null && !copy.groups().ignores(found, disk));
    }

    /** Says which settings stay, and returns the mounts that do. */
    List<Skipped> passedOver() {
        Steering.announce(copy, settingsPassedOver, "To replace one, name it:");
        return List.copyOf(mountsPassedOver.values());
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
    List<Skipped> apply(Edit edit, Draft draft, Safekeeping.Loss loss) {
        Fetcher fetcher = new Fetcher(copy, targets).checkedFor(steps.values());
        Installer.Outcome outcome = edit.apply(disk, steps.values(), fetcher, loss);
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
                draft.put(record.without(Mark.DOUBT)
                        .with(next)
                        .with(clean ? installed.stamp() : (sameText ? installed.stamp() : record.stamp()).unsettled()));
            }
        });
        edit.save(draft);
        List<Skipped> skipped = new ArrayList<>(passedOver());
        steps.keySet().stream()
                .filter(path ->
                        !outcome.done().containsKey(path) && !outcome.leftOut().contains(path))
                .forEach(path -> skipped.add(new Skipped(path, "changed meanwhile")));
        return skipped;
    }

    @Override
    public void close() {
        disk.close();
    }
}
