package fsvs.internal.feature.fleet;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.IncomingChanges;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.engine.commit.BaseLayers;
import fsvs.internal.engine.commit.OverrideRemoval;
import fsvs.posix.HostPaths;
import fsvs.repository.Transaction;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Skipped;
import fsvs.workingcopy.Update;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Drops a host's overrides, or moves them into a base. Each commits and then updates, so an update finishes an interrupted one. */
public final class Overrides {
    private final WorkingCopy copy;
    private final UrlSpec host;
    private final List<TreePath> paths;

    /**
     * @param committed to a base by {@link #promote}, or to the host's URL by {@link #inherit}; empty if there was nothing to do
     * @param paths what was moved or dropped
     * @param conflicts with any of these, nothing was done
     * @param unsettled what the update afterwards left alone
     */
    public record Result(
            UrlSpec url,
            Optional<Transaction.Committed> committed,
            Collection<TreePath> paths,
            List<Skipped> conflicts,
            List<Skipped> unsettled) {}

    public Overrides(WorkingCopy copy, List<TreePath> paths) {
        this.copy = copy;
        this.host = Commit.destination(copy);
        this.paths = paths;
        if (copy.open().urls().basesOf(host).isEmpty()) {
            throw new Failure("\"" + copy.root() + "\" lies over no base; see \"fsvs help setup\".");
        }
    }

    /** Drops the overrides, so that the tree gets what the bases have. An entry that no base has stays. */
    public Result inherit() {
        OverrideRemoval removal;
        Optional<Transaction.Committed> committed;
        try (LockedCopy edit = copy.open().edit("inherit")) {
            CopyState view = edit.view();
            removal = new OverrideRemoval(view, host);
            for (TreePath path : paths) {
                requireInheritable(removal.bases(), path);
                removal.subtree(path, OverrideRemoval.Extent.ALL);
            }
            requireSettled(view, removal.affected());
            committed = removal.affected().isEmpty() ? Optional.empty() : removal.send("Inherit " + listed());
        }
        return new Result(host, committed, removal.affected(), List.of(), update(host));
    }

    private void requireInheritable(BaseLayers bases, TreePath path) {
        requireNoSetting(path);
        if (bases.at(path) == null) {
            throw new Failure("No base has \"" + shown(path)
                    + "\", so there is nothing to inherit. To be rid of it, remove it and commit.");
        }
        for (TreePath above : bases.stored().lacks()) {
            if (above.contains(path) && !above.equals(path)) {
                throw new Failure("This host lacks all that the bases have in \"" + shown(above)
                        + "\". Inherit that, and remove what is not wanted.");
            }
        }
    }

    private void requireNoSetting(TreePath path) {
        if (copy.open().urls().settings().stream().anyMatch(top -> top.contains(path))) {
            throw new Failure("\"" + shown(path) + "\" is among the settings of fsvs, which are each host's own.");
        }
    }

    /** Fails unless the tree and the repository agree on these paths; else the update afterwards would conflict. */
    private void requireSettled(CopyState view, Collection<TreePath> tops) {
        if (tops.isEmpty()) {
            return;
        }
        Scope scope = Scope.of(tops, Scope.UNLIMITED);
        for (Change change : view.scan(scope).changes().values()) {
            if (scope.covers(change.path())
                    && (change.record().isCopy()
                            || !EnumSet.of(Delta.MTIME, Delta.CHILDREN).containsAll(change.deltas()))) {
                throw new Failure("\"" + shown(change.path())
                        + "\" has changes that are not committed. Commit or revert them first.");
            }
        }
        requireUpToDate(view, host, scope);
    }

    private void requireUpToDate(CopyState view, UrlSpec url, Scope scope) {
        SortedMap<Integer, Long> revisions = view.revisions();
        revisions.put(url.number(), view.remotes().of(url).head());
        IncomingChanges.of(view, revisions).changes().keySet().stream()
                .filter(scope::covers)
                .findFirst()
                .ifPresent(path -> {
                    throw new Failure(url.shown() + " has a change to \"" + shown(path)
                            + "\" that this host has not taken. Run \"fsvs update\" first.");
                });
    }

    /** @param into null for the nearest base that has one of the paths, or else the nearest of all */
    public Result promote(@Nullable UrlSpec into, Promotion.Check check, @Nullable String message) {
        UrlSpec base;
        Promotion promotion;
        Optional<Transaction.Committed> committed;
        try (LockedCopy edit = copy.open().edit("promote")) {
            CopyState view = edit.view();
            paths.forEach(this::requireNoSetting);
            BaseLayers bases =
                    new BaseLayers(view, host, view.remotes().of(host).head());
            base = chosenBase(bases, into);
            requireSettled(view, paths);
            // The host has to take the new revision, and nothing else may come into its tree with that.
            requireUpToDate(view, base, Scope.EVERYTHING);
            promotion = new Promotion(view, host, base, check);
            paths.forEach(promotion::plan);
            if (!promotion.conflicts().isEmpty()) {
                return new Result(base, Optional.empty(), List.of(), promotion.conflicts(), List.of());
            }
            committed = promotion.send(
                    message == null ? "Promote " + listed() + " from " + HostPaths.name(host.shown()) : message);
        }
        List<Skipped> unsettled = new ArrayList<>(update(base));
        try (LockedCopy edit = copy.open().edit("promote")) {
            OverrideRemoval removal = new OverrideRemoval(edit.view(), host);
            paths.forEach(path -> removal.subtree(path, OverrideRemoval.Extent.NEEDLESS));
            removal.send("Inherit " + listed());
        }
        update(host).stream().filter(left -> !unsettled.contains(left)).forEach(unsettled::add);
        return new Result(base, committed, promotion.paths(), List.of(), unsettled);
    }

    private UrlSpec chosenBase(BaseLayers bases, @Nullable UrlSpec into) {
        Set<Integer> owners = paths.stream()
                .map(bases::at)
                .filter(Objects::nonNull)
                .map(RemoteNode::url)
                .collect(Collectors.toSet());
        UrlSpec nearest = bases.urls().stream()
                .filter(url -> owners.contains(url.number()))
                .findFirst()
                .orElse(bases.urls().getFirst());
        UrlSpec base = into == null ? nearest : into;
        if (!bases.urls().contains(base)) {
            throw new Failure(base.shown() + " is no base of this host.");
        }
        if (base.target() != UrlSpec.HEAD) {
            throw new Failure("This host is pinned to revision " + base.target() + " of " + base.shown()
                    + ", and so could not take what it promotes.");
        }
        return base;
    }

    private List<Skipped> update(UrlSpec url) {
        return Update.run(copy, new Update.Request(null, Map.of(url.name(), Optional.empty()), List.of(), false))
                .conflicts();
    }

    private String listed() {
        return OsText.printable(paths.stream().map(TreePath::dotted).collect(Collectors.joining(", ")), "");
    }

    private String shown(TreePath path) {
        return copy.open().place().shown(path);
    }
}
