package fsvs.internal.sync.peer.exchange;

import static java.util.Objects.requireNonNull;

import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.sync.interchange.ConflictWinner;
import fsvs.internal.sync.peer.history.CausalOrder;
import fsvs.internal.sync.peer.history.FieldMerge;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerEvent;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.store.Peer;
import fsvs.internal.sync.peer.transfer.ContentResolver;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides what one peer takes from an offer. It reads no tree and changes none. A path that it lists nowhere stays as
 * it is, and counts as agreed.
 */
final class ExchangePlan {
    /** Versions that need a change to the tree. */
    final NavigableMap<TreePath, PeerVersion> taken = new TreeMap<>();

    /** Versions that leave the entry as it is, and change only its history. */
    final Map<TreePath, PeerVersion> relabelled = new HashMap<>();

    final NavigableMap<TreePath, SkipReason> held = new TreeMap<>();

    /** Paths whose local version loses a conflict. */
    final Set<TreePath> overruled = new HashSet<>();

    private final Peer peer;
    private final PeerOffer offer;
    private final ExchangePermissions permissions;
    private final ContentResolver resolver;
    private final NavigableMap<TreePath, PeerVersion> versions;
    private final PeerReport before;
    private final PeerReport declared;
    private @Nullable PeerEvent event;

    ExchangePlan(Peer peer, PeerOffer offer, ExchangePermissions permissions, ContentResolver resolver) {
        this.resolver = resolver;
        this.peer = peer;
        this.offer = offer;
        this.permissions = permissions;
        this.versions = peer.catalog().versions();
        this.before = peer.knownPeers().self();
        this.declared = before.with(new TreeSet<>(before.ignored()), before.wanted());
        NavigableSet<TreePath> paths = new TreeSet<>(versions.navigableKeySet());
        paths.addAll(offer.versions().keySet());
        paths.forEach(this::compare);
        if (resistsMassDeletion() && isMassDeletion()) {
            refuseDeletions();
        }
        List.copyOf(taken.descendingKeySet()).forEach(this::checkRemoval);
        List.copyOf(taken.keySet()).forEach(this::checkParent);
    }

    /** The paths that the peer ignores, including those that this plan has just declined. */
    SortedSet<TreePath> ignored() {
        return declared.ignored();
    }

    /** Deletions that are held back need no guard, unless the user wants the entries sent back to the giver. */
    private boolean resistsMassDeletion() {
        return switch (permissions.deletions()) {
            case CARRY_OUT -> true;
            case HOLD_BACK -> permissions.winner() == ConflictWinner.TAKER;
            case HOWEVER_MANY -> false;
        };
    }

    private boolean isMassDeletion() {
        List<Content> going = new ArrayList<>();
        List<Content> arriving = new ArrayList<>();
        taken.forEach((path, next) -> {
            PeerVersion old = versions.getOrDefault(path, PeerVersion.NONE);
            if (isFile(old) && !next.isLive()) {
                going.add(old.live().content());
            } else if (isFile(next) && !old.isLive()) {
                arriving.add(next.live().content());
            }
        });
        Stream<TreePath> shared = versions.keySet().stream()
                .filter(path -> isFile(ours(path)) && offer.at(path).version().isLive())
                .filter(path -> !offer.from().ignores(path));
        return DeletionGuard.isMassDeletion(going, arriving, shared::count);
    }

    private static boolean isFile(PeerVersion version) {
        return version.isLive() && !version.isDirectory();
    }

    /** If the user prefers this peer, its entries go back to the giver. */
    private void refuseDeletions() {
        for (TreePath path : List.copyOf(taken.keySet())) {
            if (requireNonNull(taken.get(path)).isLive()) {
                continue;
            }
            if (permissions.winner() == ConflictWinner.TAKER) {
                taken.remove(path);
                relabelled.put(path, renewed(ours(path)));
            } else {
                hold(path, SkipReason.MASS_DELETION);
            }
        }
    }

    private PeerVersion ours(TreePath path) {
        return versions.getOrDefault(path, PeerVersion.NONE);
    }

    private void compare(TreePath path) {
        CausalOrder.Side ours =
                new CausalOrder.Side(ours(path), before.knowledge().of(path));
        CausalOrder.Side theirs = offer.at(path);
        if (ours.version().equals(theirs.version())) {
            return;
        }
        switch (CausalOrder.of(ours, theirs)) {
            case OURS_NEWER -> {}
            case SAME_RESULT -> unite(path, CausalOrder.united(ours, theirs));
            case THEIRS_NEWER -> takeIfAdmitted(path, theirs.version());
            case CONCURRENT -> settle(path, ours, theirs);
        }
    }

    private void unite(TreePath path, PeerVersion united) {
        if (Objects.equals(united.entry(), ours(path).entry())
                && united.ownerNames().equals(ours(path).ownerNames())) {
            relabelled.put(path, united);
        } else {
            takeIfAdmitted(path, united);
        }
    }

    private void takeIfAdmitted(TreePath path, PeerVersion next) {
        if (admits(path, next)) {
            take(path, next);
        }
    }

    /** Whether this exchange covers the path. If it does not, the path is recorded as excluded. */
    private boolean admits(TreePath path, PeerVersion theirs) {
        Entry entry = theirs.entry();
        if (entry != null
                && !ours(path).isLive()
                && !declared.ignores(path)
                && peer.ignores().matches(entry)) {
            declared.ignored().add(path);
        }
        boolean isNewDirectory = theirs.isDirectory() && !ours(path).isLive();
        boolean inScope = permissions.part().covers(path)
                || (isNewDirectory && permissions.part().leadsThrough(path));
        if (!inScope || declared.ignores(path) || offer.from().ignores(path)) {
            held.put(path, SkipReason.EXCLUDED);
        }
        return !held.containsKey(path);
    }

    private void settle(TreePath path, CausalOrder.Side ours, CausalOrder.Side theirs) {
        if (!admits(path, theirs.version())) {
            return;
        }
        Optional<PeerVersion> merged = FieldMerge.of(ours, theirs, this::event);
        if (merged.isPresent()) {
            unite(path, merged.get());
            return;
        }
        // The winner keeps its event, so that an edit made on top of it elsewhere is no new conflict. But if it has
        // lost before, some peers have seen that event and would refuse it. A displacement too must be seen to be
        // settled.
        boolean conflictedBefore = ours.version().seenBy(theirs.seen()) != PeerVersion.Seen.NOT
                || CausalOrder.isDisplacement(ours, theirs);
        UnaryOperator<PeerVersion> winning = version -> conflictedBefore ? renewed(version) : version;
        switch (permissions.winner()) {
            case NEITHER -> held.put(path, SkipReason.CONFLICT);
            case TAKER -> relabelled.put(path, winning.apply(ours.version()));
            case GIVER -> {
                overruled.add(path);
                take(path, winning.apply(theirs.version()));
            }
        }
    }

    /** The same entry under a new event of this peer, so that other peers take it as the newer. */
    private PeerVersion renewed(PeerVersion version) {
        return version.madeBy(event(), PathEdit.Act.KEPT, List.of());
    }

    private void take(TreePath path, PeerVersion next) {
        Md5 md5 = next.md5();
        if (md5 != null && !md5.equals(ours(path).md5()) && !resolver.canGet(next.live())) {
            held.put(path, SkipReason.CONTENT_MISSING);
        } else {
            taken.put(path, next);
        }
    }

    /** Removes a directory only with all that it holds; new entries in it keep it. Children are checked first. */
    private void checkRemoval(TreePath path) {
        PeerVersion next = requireNonNull(taken.get(path));
        List<TreePath> remaining = ours(path).isDirectory() && !next.isDirectory() ? remainingIn(path) : List.of();
        boolean anyNew = remaining.stream().anyMatch(this::isNews);
        if (anyNew && (!next.isLive() || permissions.winner() == ConflictWinner.TAKER)) {
            taken.remove(path);
            relabelled.put(path, renewed(ours(path)));
        } else if (anyNew && permissions.winner() == ConflictWinner.NEITHER) {
            hold(path, SkipReason.CONFLICT);
        } else if (permissions.deletions() == ExchangePermissions.Deletions.HOLD_BACK
                && (!next.isLive() || !remaining.isEmpty())) {
            hold(path, SkipReason.DELETION_WAITS);
        } else if (!remaining.stream().allMatch(this::isNews)) {
            hold(path, SkipReason.NOT_EMPTY);
        } else {
            for (TreePath below : remaining) {
                relabelled.remove(below);
                overruled.add(below);
                taken.put(below, ours(below).deletedBy(event()));
            }
        }
    }

    private List<TreePath> remainingIn(TreePath directory) {
        return TreePaths.below(directory, versions).keySet().stream()
                .filter(path -> ours(path).isLive() && !taken.containsKey(path))
                .toList();
    }

    /** Whether the giver should get an entry that remains here in a directory which the giver has removed. */
    private boolean isNews(TreePath path) {
        return !held.containsKey(path)
                && !declared.ignores(path)
                && !offer.from().ignores(path);
    }

    /** The converse of {@link #checkRemoval}: the giver has a new entry in a directory that we have removed. */
    private void checkParent(TreePath path) {
        List<TreePath> missing = new ArrayList<>();
        for (TreePath above = path.parent(); !isDirectoryAfterwards(above); above = above.parent()) {
            missing.add(above);
        }
        if (missing.isEmpty() || !requireNonNull(taken.get(path)).isLive()) {
            return;
        }
        boolean replaced = ours(missing.getLast()).isLive();
        if (missing.stream().anyMatch(above -> !admits(above, offer.at(above).version()))) {
            hold(path, declared.ignores(path) ? SkipReason.EXCLUDED : SkipReason.PARENT_MISSING);
        } else if (replaced && permissions.winner() == ConflictWinner.NEITHER) {
            hold(path, SkipReason.CONFLICT);
        } else if (replaced && permissions.winner() == ConflictWinner.TAKER) {
            taken.remove(path);
            relabelled.put(path, offer.at(path).version().deletedBy(event()));
        } else {
            for (TreePath above : missing) {
                relabelled.remove(above);
                overruled.add(above);
                taken.put(above, renewed(offer.at(above).version()));
            }
        }
    }

    private boolean isDirectoryAfterwards(TreePath path) {
        return path.isRoot() || taken.getOrDefault(path, ours(path)).isDirectory();
    }

    private void hold(TreePath path, SkipReason reason) {
        taken.remove(path);
        held.put(path, reason);
    }

    private PeerEvent event() {
        if (event == null) {
            event = peer.knownPeers().tick();
        }
        return event;
    }
}
