package fsvs.internal.engine.update;

import fsvs.content.Hasher;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Creations;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.base.packed.LazyList;
import fsvs.internal.base.packed.PathMap;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.settings.CopyLocation;
import fsvs.spool.Header;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.Tracked;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Writes whole revisions into a directory. What is already there and equal is kept, which is how an interrupted run
 * resumes; anything else in the way stops it before it changes a thing.
 */
public final class TreeCheckout {
    private final OpenCopy open;
    private final CopyLocation place;
    private final Map<Integer, Long> revisions;
    private final PathMap<RemoteNode> tree;
    private final NavigableMap<TreePath, Step> steps = new PathMap<>(new Creations());

    /**
     * What did not arrive.
     *
     * @param changedMeanwhile where something appeared or changed after it was planned for
     * @param leftOut how many entries this user or file system cannot create
     */
    public record Result(List<TreePath> changedMeanwhile, int leftOut) {}

    /** Something else is where an entry should go. */
    public static final class Occupied extends Failure {
        private static final long serialVersionUID = 1L;

        Occupied(String message) {
            super(message);
        }
    }

    /** Lists the revisions. */
    public TreeCheckout(OpenCopy open, Map<Integer, Long> revisions) {
        this.open = open;
        this.place = open.place();
        this.revisions = revisions;
        open.remotes().useAccountsOf(revisions);
        Overlay overlay = Overlay.of(open.remotes(), revisions, TreePath.ROOT);
        overlay.requireAll(open.urls(), revisions);
        this.tree = overlay.entries();
    }

    /** Leaves no trace in the conf area or the spool, and replaces nothing. */
    public Result export() {
        try (Disk disk = place.openDisk()) {
            Supplier<Collection<Step>> planner = () -> {
                plan(disk, found -> false);
                open.fetcher().check(steps.values(), tree);
                return steps.values();
            };
            return result(Installer.applyStandalone(
                    disk, place.monitor(), planner, open.fetcher().source(tree)));
        }
    }

    /** Records the tree too, in place of whatever the spool had. */
    public Result checkOut(LockedCopy edit) {
        Ledger earlier = earlierAttempt(edit);
        edit.assume(Ledger.empty());
        CopyState copy = edit.view();
        plan(copy.disk(), found -> {
            Tracked record = earlier.find(found.path());
            return record != null && !found.isDirectory() && copy.hasBaseContent(record, found);
        });
        ContentSource source = open.fetcher().sourceFor(steps.values(), tree);
        List<Journal.Item> items = LazyList.mapping(
                tree.asList(),
                remote -> new Journal.Item(
                        remote.record(),
                        steps.containsKey(remote.source()) ? Journal.Condition.DONE : Journal.Condition.NONE));
        SortedMap<Integer, Header.UrlState> states = open.remotes().states(revisions);
        edit.storeEmptyRecords();
        edit.restartLandmarks(new Header(0, 0, states), Map.of());
        Journal journal = new Journal(0, "", states, items);
        return result(edit.tree().install(journal, steps.values(), source, AllowedLoss.NOTHING));
    }

    /** What an interrupted checkout had installed; nothing if its spool is of no use. */
    private static Ledger earlierAttempt(LockedCopy edit) {
        try {
            edit.recover();
            return edit.view().ledger();
        } catch (Failure unusable) {
            edit.clearJournals();
            return Ledger.empty();
        }
    }

    private void plan(Disk disk, Predicate<Found> replaceable) {
        disk.links().recall(Overlay.linkClaims(tree));
        TreePath created = null;
        place.monitor().begin("Comparing", tree.size(), 0);
        for (RemoteNode remote : tree.values()) {
            TreePath path = remote.source();
            boolean inCreated = created != null && created.contains(path);
            Found found = inCreated ? null : disk.find(path);
            if (found == null && !inCreated) {
                created = path;
            }
            if (found != null && !isEqual(found, remote) && !replaceable.test(found)) {
                throw new Occupied(
                        "\"" + path.under(place.root())
                                + "\" exists and differs from the repository, so nothing was written.\n"
                                + "Use an empty directory; or \"fsvs urls\", \"fsvs sync-repos\" and \"fsvs restore\" to overwrite.");
            }
            boolean leftAlone =
                    found != null && found.isDirectory() && (remote.node().bare() || (path.isRoot() && isShared(disk)));
            Step step = leftAlone ? null : remote.stepToward(found, remote.entry(), disk.fidelity());
            if (step != null) {
                steps.put(path, step);
            }
            place.monitor().advance(1, 0);
        }
    }

    private boolean isEqual(Found found, RemoteNode remote) {
        return found.kind() == remote.entry().kind()
                && (found.content(place.monitor()).equals(remote.entry().content()) || isFilteredCopy(found, remote));
    }

    /** Whether a file is what an earlier run made of a text that went through a pipe. */
    private boolean isFilteredCopy(Found found, RemoteNode remote) {
        if (!remote.isFiltered()) {
            return false;
        }
        Hasher hasher = Hasher.plain();
        open.fetcher().write(remote, hasher);
        return found.content().equals(new Content.File(hasher.finish().md5()));
    }

    /** Whether the directory also holds other things, as /tmp would. It then keeps its own owner and mode. */
    private boolean isShared(Disk disk) {
        Set<TreePath> ours = open.urls().excluded();
        return disk.list(TreePath.ROOT).stream()
                .map(TreePath.ROOT::child)
                .anyMatch(path -> !tree.containsKey(path)
                        && !path.toString().equals("lost+found")
                        && ours.stream().noneMatch(path::contains));
    }

    private Result result(Installer.Outcome outcome) {
        List<TreePath> changed = new ArrayList<>(steps.keySet());
        changed.removeIf(
                path -> outcome.done().containsKey(path) || outcome.leftOut().contains(path));
        return new Result(List.copyOf(changed), outcome.leftOut().size());
    }
}
