package fsvs.peer.exchange;

import static java.util.Objects.requireNonNull;

import fsvs.interchange.Winner;
import fsvs.peer.history.Blend;
import fsvs.peer.history.Deed;
import fsvs.peer.history.Event;
import fsvs.peer.history.Member;
import fsvs.peer.history.Verdict;
import fsvs.peer.history.Version;
import fsvs.peer.store.Peer;
import fsvs.peer.transfer.Sourcing;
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
import org.jspecify.annotations.Nullable;

/**
 * Decides what one peer takes from an offer. It reads no tree and changes none. A path that it lists nowhere stays as
 * it is, and counts as agreed.
 */
final class Intake {
    /** Versions that need a change to the tree. */
    final NavigableMap<TreePath, Version> taken = new TreeMap<>();

    /** Versions that leave the entry as it is, and change only its history. */
    final Map<TreePath, Version> relabelled = new HashMap<>();

    final NavigableMap<TreePath, Hold> held = new TreeMap<>();

    /** Paths whose local version loses a conflict. */
    final Set<TreePath> overruled = new HashSet<>();

    private final Peer peer;
    private final Offer offer;
    private final Consent consent;
    private final Sourcing sourcing;
    private final NavigableMap<TreePath, Version> versions;
    private final Member before;
    private final Member declared;
    private @Nullable Event event;

    Intake(Peer peer, Offer offer, Consent consent, Sourcing sourcing) {
        this.sourcing = sourcing;
        this.peer = peer;
        this.offer = offer;
        this.consent = consent;
        this.versions = peer.catalog().versions();
        this.before = peer.roster().self();
        this.declared = before.with(new TreeSet<>(before.ignored()), before.wanted());
        NavigableSet<TreePath> paths = new TreeSet<>(versions.navigableKeySet());
        paths.addAll(offer.versions().keySet());
        paths.forEach(this::compare);
        if (resistsLandslide() && Landslide.threatens(versions, offer, taken)) {
            refuseDeletions();
        }
        List.copyOf(taken.descendingKeySet()).forEach(this::checkRemoval);
        List.copyOf(taken.keySet()).forEach(this::checkParent);
    }

    /** What the peer ignores, with what it has just declined. */
    SortedSet<TreePath> ignored() {
        return declared.ignored();
    }

    /** Deletions that wait anyway need no guard, but the user may want the entries sent back. */
    private boolean resistsLandslide() {
        return switch (consent.deletions()) {
            case CARRY_OUT -> true;
            case HOLD_BACK -> consent.winner() == Winner.TAKER;
            case HOWEVER_MANY -> false;
        };
    }

    /** If the user prefers this peer, its entries go back to the giver. */
    private void refuseDeletions() {
        for (TreePath path : List.copyOf(taken.keySet())) {
            if (requireNonNull(taken.get(path)).isLive()) {
                continue;
            }
            if (consent.winner() == Winner.TAKER) {
                taken.remove(path);
                relabelled.put(path, renewed(ours(path)));
            } else {
                hold(path, Hold.MASS_DELETION);
            }
        }
    }

    private Version ours(TreePath path) {
        return versions.getOrDefault(path, Version.NONE);
    }

    private void compare(TreePath path) {
        Verdict.Side ours = new Verdict.Side(ours(path), before.knowledge().of(path));
        Verdict.Side theirs = offer.at(path);
        if (ours.version().equals(theirs.version())) {
            return;
        }
        switch (Verdict.of(ours, theirs)) {
            case OURS_NEWER -> {}
            case SAME_RESULT -> unite(path, Verdict.united(ours, theirs));
            case THEIRS_NEWER -> takeIfAdmitted(path, theirs.version());
            case CONCURRENT -> settle(path, ours, theirs);
        }
    }

    private void unite(TreePath path, Version united) {
        if (Objects.equals(united.entry(), ours(path).entry())
                && united.holders().equals(ours(path).holders())) {
            relabelled.put(path, united);
        } else {
            takeIfAdmitted(path, united);
        }
    }

    private void takeIfAdmitted(TreePath path, Version next) {
        if (admits(path, next)) {
            take(path, next);
        }
    }

    /** Whether the path is any business of this exchange; if not, it is held. */
    private boolean admits(TreePath path, Version theirs) {
        Entry entry = theirs.entry();
        if (entry != null
                && !ours(path).isLive()
                && !declared.ignores(path)
                && peer.ignores().matches(entry)) {
            declared.ignored().add(path);
        }
        boolean isNewDirectory = theirs.isDirectory() && !ours(path).isLive();
        boolean inScope =
                consent.part().covers(path) || (isNewDirectory && consent.part().leadsThrough(path));
        if (!inScope || declared.ignores(path) || offer.from().ignores(path)) {
            held.put(path, Hold.EXCLUDED);
        }
        return !held.containsKey(path);
    }

    private void settle(TreePath path, Verdict.Side ours, Verdict.Side theirs) {
        if (!admits(path, theirs.version())) {
            return;
        }
        Optional<Version> merged = Blend.of(ours, theirs, this::event);
        if (merged.isPresent()) {
            unite(path, merged.get());
            return;
        }
        // The winner keeps its event, so that an edit made on top of it elsewhere is no new conflict. But if it has
        // lost before, some peers have seen that event and would refuse it. A displacement too must be seen to be
        // settled.
        boolean foughtBefore =
                ours.version().seenBy(theirs.seen()) != Version.Seen.NOT || Verdict.isDisplacement(ours, theirs);
        UnaryOperator<Version> winning = version -> foughtBefore ? renewed(version) : version;
        switch (consent.winner()) {
            case NEITHER -> held.put(path, Hold.CONFLICT);
            case TAKER -> relabelled.put(path, winning.apply(ours.version()));
            case GIVER -> {
                overruled.add(path);
                take(path, winning.apply(theirs.version()));
            }
        }
    }

    /** The same entry as news of this peer. */
    private Version renewed(Version version) {
        return version.madeBy(event(), Deed.Act.KEPT, List.of());
    }

    private void take(TreePath path, Version next) {
        Md5 md5 = next.md5();
        if (md5 != null && !md5.equals(ours(path).md5()) && !sourcing.canGet(next.live())) {
            held.put(path, Hold.CONTENT_MISSING);
        } else {
            taken.put(path, next);
        }
    }

    /** Runs children first. A directory goes only with all that it holds, and comes back for what is new in it. */
    private void checkRemoval(TreePath path) {
        Version next = requireNonNull(taken.get(path));
        List<TreePath> remaining = ours(path).isDirectory() && !next.isDirectory() ? remainingIn(path) : List.of();
        boolean anyNew = remaining.stream().anyMatch(this::isNews);
        if (anyNew && (!next.isLive() || consent.winner() == Winner.TAKER)) {
            taken.remove(path);
            relabelled.put(path, renewed(ours(path)));
        } else if (anyNew && consent.winner() == Winner.NEITHER) {
            hold(path, Hold.CONFLICT);
        } else if (consent.deletions() == Consent.Deletions.HOLD_BACK && (!next.isLive() || !remaining.isEmpty())) {
            hold(path, Hold.DELETION_WAITS);
        } else if (!remaining.stream().allMatch(this::isNews)) {
            hold(path, Hold.NOT_EMPTY);
        } else {
            for (TreePath below : remaining) {
                relabelled.remove(below);
                overruled.add(below);
                taken.put(below, ours(below).deletedBy(event()));
            }
        }
    }

    private List<TreePath> remainingIn(TreePath directory) {
        return directory.subtreeOf(versions).tailMap(directory, false).keySet().stream()
                .filter(path -> ours(path).isLive() && !taken.containsKey(path))
                .toList();
    }

    /** Whether an entry that remains in a directory which the other side removed is one that they should get. */
    private boolean isNews(TreePath path) {
        return !held.containsKey(path)
                && !declared.ignores(path)
                && !offer.from().ignores(path);
    }

    /** The other end of {@link #checkRemoval}: an entry is new to us, but we have removed a directory above it. */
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
            hold(path, declared.ignores(path) ? Hold.EXCLUDED : Hold.PARENT_MISSING);
        } else if (replaced && consent.winner() == Winner.NEITHER) {
            hold(path, Hold.CONFLICT);
        } else if (replaced && consent.winner() == Winner.TAKER) {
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

    private void hold(TreePath path, Hold reason) {
        taken.remove(path);
        held.put(path, reason);
    }

    private Event event() {
        if (event == null) {
            event = peer.roster().tick();
        }
        return event;
    }
}
