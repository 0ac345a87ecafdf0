package fsvs.internal.engine.update;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.disk.LinkGroups;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.engine.validation.Validation;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.posix.Host;
import fsvs.scan.Comparison;
import fsvs.scan.Scanner;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SequencedMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The steps that make paths exactly as some repository versions, whatever is there. Revert and restore share them. */
public final class RestoreSteps {
    private final CopyState copy;
    private final NavigableMap<TreePath, RemoteNode> targets;
    private final Set<TreePath> named;
    private final ProtectedSettings settings;
    private final DeletionGuard mounts;
    private final SortedSet<TreePath> settingsPassedOver = new TreeSet<>();
    private final SortedMap<TreePath, String> mountsPassedOver = new TreeMap<>();
    private final Disk disk;
    private final Set<TreePath> excluded;
    private final NavigableMap<TreePath, Step> steps = new TreeMap<>();

    /** The directories whose steps leave their other local changes as they are, so that their records stay. */
    private final Set<TreePath> onlyTimed = new HashSet<>();

    /**
     * @param targets include every missing parent
     * @param named the paths on the command line
     * @param removable what goes if it lies at or below one of those, and is no target
     */
    public RestoreSteps(
            CopyState copy,
            NavigableMap<TreePath, RemoteNode> targets,
            Set<TreePath> named,
            Predicate<TreePath> removable) {
        this.named = named;
        this.settings = new ProtectedSettings(copy.place(), copy.secrecy().policy());
        this.mounts = copy.deletionGuard();
        this.copy = copy;
        this.targets = targets;
        this.excluded = copy.urls().excluded();
        this.disk = copy.plainDisk();
        List<LinkGroups.Claim> claims = new ArrayList<>(Comparison.linkClaims(copy.ledger()));
        claims.removeIf(claim -> targets.containsKey(claim.path()));
        claims.addAll(Overlay.linkClaims(targets));
        disk.links().recall(claims);
        copy.monitor().begin("Comparing", targets.size(), 0);
        targets.forEach(this::plan);
        named.stream().filter(removable).forEach(top -> removeExtrasAt(top, removable));
    }

    /** Also plans to remove what passes a test at and below a path. A directory stays unless that empties it. */
    public void remove(TreePath top, Predicate<TreePath> removable) {
        removeExtrasAt(top, removable);
    }

    public NavigableMap<TreePath, Step> steps() {
        return steps;
    }

    /** Whether a path is left as it is, with its record, because it is a setting or in another file system. */
    public boolean leavesAlone(TreePath path) {
        return foreignMountAbove(path) != null || isUnnamedSetting(path);
    }

    private boolean isUnnamedSetting(TreePath path) {
        return settings.covers(path) && named.stream().noneMatch(given -> settings.isNamedBy(given, path));
    }

    private @Nullable TreePath foreignMountAbove(TreePath path) {
        TreePath mount = mounts.disturbedAbove(path);
        return mount == null || isNamedWithin(mount, path) ? null : mount;
    }

    private boolean isNamedWithin(TreePath mount, TreePath path) {
        return named.stream()
                .anyMatch(given -> mount.contains(given) && (given.contains(path) || path.contains(given)));
    }

    /** Whether a path is a mount of which the revision has nothing: it came later, or was never versioned. */
    private boolean isUnversionedMount(TreePath path, Found found) {
        return !path.isRoot()
                && mounts.mountPoints().contains(path)
                && (found.isDirectory() ? path.subtreeOf(targets).size() <= 1 : !targets.containsKey(path))
                && !isNamedWithin(path, path);
    }

    /** Whether a change is skipped because it lies in another file system. If so, that is noted. */
    private boolean passesOverMount(TreePath path) {
        TreePath mount = foreignMountAbove(path);
        if (mount != null) {
            mountsPassedOver.put(mount, mounts.explanation(mount) + "; name it to write there");
        }
        return mount != null;
    }

    /** Whether a change is skipped because it would alter a setting. If so, that is noted. */
    private boolean passesOverSetting(TreePath path) {
        boolean setting = isUnnamedSetting(path);
        if (setting) {
            settingsPassedOver.add(path);
        }
        return setting;
    }

    private void plan(TreePath path, RemoteNode target) {
        Found found = disk.find(path);
        if (found != null && found.isDirectory() && target.entry().isDirectory() && isUnversionedMount(path, found)) {
            return;
        }
        if (found != null) {
            copy.hasBaseContent(copy.record(path), found);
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
        if (step == null || passesOverMount(path) || (!changesNoSetting && passesOverSetting(path))) {
            return;
        }
        steps.put(path, step);
        if (found != null
                && found.isDirectory()
                && !target.entry().isDirectory()
                && (mounts.mountPoints().contains(path) || !removeExtras(path, any -> true))) {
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
    private boolean removeExtrasAt(TreePath path, Predicate<TreePath> removable) {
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
                        .note("Left \"" + copy.place().shown(path)
                                + "\" alone: it is a mount point, and the revision has nothing of what is mounted.");
            }
            return false;
        }
        boolean goes = (!found.isDirectory() || removeExtras(path, removable))
                && !target
                && !passesOverMount(path)
                && (found.isDirectory() || !passesOverSetting(path));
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

    /** Gives each directory in which an entry is put back its recorded mtime, as FSVS does. */
    public void resetTimesOfParents() {
        for (Step step : List.copyOf(steps.values())) {
            TreePath parent = step.path().parent();
            Base base = putsBack(step) && !steps.containsKey(parent)
                    ? copy.record(parent).base()
                    : null;
            Found found = base == null ? null : disk.find(parent);
            if (base != null
                    && found != null
                    && found.isDirectory()
                    && !leavesAlone(parent)
                    && (Host.uid() == 0 || Host.uid() == found.stat().uid())
                    && !found.stat().mtime().equals(base.applied().mtime())) {
                onlyTimed.add(parent);
                Metadata metadata = found.metadata().withMtime(base.applied().mtime());
                steps.put(parent, new Step.Adjust(new Entry(parent, Content.DIRECTORY, metadata), found));
            }
        }
    }

    private static boolean putsBack(Step step) {
        return step instanceof Step.Put
                || (step instanceof Step.Adjust adjust && !adjust.wanted().isDirectory());
    }

    /** Prints which settings were left alone, and returns the mounts that were. */
    public SortedMap<TreePath, String> passedOver() {
        ProtectedSettings.announce(copy.place(), settingsPassedOver, "To replace one, name it:");
        return mountsPassedOver;
    }

    /**
     * If the option {@code validate} is on, fails unless the validators accept what the steps would leave.
     *
     * @param texts lays a source of texts over the repository
     */
    public void validate(UnaryOperator<ContentSource> texts) {
        if (Validation.isWanted(copy.place())) {
            new Validation(copy.place())
                    .requireNoNewFailure(
                            steps.values(), texts.apply(copy.fetcher().sourceFor(steps.values(), targets)));
        }
    }

    /** Applies the steps and saves the draft, in which the entries that now equal their base get new stamps. Returns what was skipped, and why. */
    public SequencedMap<TreePath, String> apply(LockedCopy edit, Draft draft, AllowedLoss loss) {
        return apply(edit, draft, loss, UnaryOperator.identity());
    }

    /** Like {@link #apply(LockedCopy, Draft, AllowedLoss)}, with a source of texts laid over the repository. */
    public SequencedMap<TreePath, String> apply(
            LockedCopy edit, Draft draft, AllowedLoss loss, UnaryOperator<ContentSource> texts) {
        ContentSource repository =
                copy.fetcher().sourceFor(steps.values(), targets).removingFirstIfNeeded();
        Installer.Outcome outcome = edit.tree().apply(disk, steps.values(), texts.apply(repository), loss);
        outcome.done().forEach((path, installed) -> {
            Tracked record = draft.get(path);
            Base base = record.base();
            Entry actual = installed.actual();
            if (base != null
                    && actual != null
                    && !onlyTimed.contains(path)
                    && actual.kind() == base.content().kind()) {
                Base next = base.withApplied(installed.asApplied(base.metadata()));
                boolean sameText = actual.content().equals(base.content());
                boolean clean =
                        sameText && disk.fidelity().filter(next.applied()).equals(actual.metadata());
                Stamp stamp = sameText ? installed.stamp() : record.stamp();
                draft.put(record.without(Mark.DOUBT).with(next).with(clean ? stamp : stamp.unsettled()));
            }
        });
        edit.save(draft);
        edit.unfinishedWrites().forget(Scope.of(named, Scope.UNLIMITED)::covers);
        Map<TreePath, RemoteNode> restored = new HashMap<>(targets);
        restored.keySet()
                .removeIf(path -> leavesAlone(path)
                        || (steps.containsKey(path) && !outcome.done().containsKey(path)));
        edit.owners().finish(restored);
        SequencedMap<TreePath, String> skipped = new LinkedHashMap<>(passedOver());
        steps.keySet().stream()
                .filter(path ->
                        !outcome.done().containsKey(path) && !outcome.leftOut().contains(path))
                .forEach(path -> skipped.put(path, "changed meanwhile"));
        return skipped;
    }
}
