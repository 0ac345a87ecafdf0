package fsvs.internal.sync.peer.store;

import fsvs.disk.Found;
import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.sync.interchange.FatModeGuesser;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;

/**
 * Detects moves on FAT, where an entry cannot take its metadata along. A new file comes from one with its content that
 * is gone, and a new directory from the one that its files come from.
 */
final class FatRenameDetector {
    /** The versions of what is gone from FAT, as they were before the scan. */
    private final NavigableMap<TreePath, PeerVersion> gone = new TreeMap<>();

    private final Set<TreePath> wasKeptAside = new HashSet<>();
    private final List<TreePath> respelled = new ArrayList<>();
    private final Map<TreePath, TreePath> origins = new HashMap<>();
    private final Map<TreePath, List<PeerVersion>> keptAsideByDirectory = new HashMap<>();
    private final Set<TreePath> carried = new HashSet<>();
    private final VersionCatalog catalog;
    private final FatModeGuesser modeGuesser = new FatModeGuesser(this::recordedMode);

    FatRenameDetector(Peer peer, Scan scan, FileSystemLimits limits) {
        this.catalog = peer.catalog();
        List<Found> fresh = new ArrayList<>();
        for (Change change : scan.changes().values()) {
            Found found = change.found();
            if (found == null && limits.isFat(change.path())) {
                noteGone(change.path());
            } else if (found != null && change.has(Delta.NEW) && limits.isFat(found)) {
                fresh.add(found);
            }
        }
        fresh.stream().map(found -> found.path().parent()).distinct().forEach(parent -> findRespelled(parent, limits));
        if (!fresh.isEmpty()) {
            matchRespelled(fresh);
            matchContents(peer, fresh);
            noteVanished(fresh);
            fresh.stream().filter(Found::isDirectory).forEach(found -> carryKeptAside(found.path(), scan));
        }
    }

    private OptionalInt recordedMode(TreePath path) {
        Entry entry = catalog.get(path).entry();
        return entry == null
                ? OptionalInt.empty()
                : OptionalInt.of(entry.metadata().mode());
    }

    private void matchRespelled(List<Found> fresh) {
        Map<String, TreePath> spellings = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        respelled.forEach(path -> spellings.put(path.toString(), path));
        fresh.forEach(found -> origins.compute(found.path(), (path, none) -> spellings.get(path.toString())));
    }

    /** A new file is read here only if a recorded one has its size. */
    private void matchContents(Peer peer, List<Found> fresh) {
        Map<Content, List<TreePath>> files = new HashMap<>();
        Set<Long> sizes = new HashSet<>();
        catalog.versions().forEach((path, version) -> {
            if (version.md5() != null && !catalog.isKeptAside(path) && !Md5.OF_NOTHING.equals(version.md5())) {
                files.computeIfAbsent(version.live().content(), key -> new ArrayList<>())
                        .add(path);
                sizes.add(peer.sizeOf(path));
            }
        });
        // The sizes of deleted files are not known if the stamp cache was lost.
        fresh.stream()
                .filter(found -> !found.isDirectory()
                        && (!gone.isEmpty() || sizes.contains(found.stat().size())))
                .forEach(found -> match(found, files));
    }

    /** Notes the deleted entries that match no new one: they may have been renamed and then edited. */
    private void noteVanished(List<Found> fresh) {
        Map<TreePath, TreePath> placeNow = new HashMap<>();
        fresh.forEach(found -> placeBefore(found.path()).ifPresent(before -> placeNow.put(before, found.path())));
        gone.forEach((path, version) -> {
            if (!placeNow.containsKey(path) && !wasKeptAside.contains(path)) {
                TreePath place =
                        placeNow.getOrDefault(path.parent(), path.parent()).child(path.name());
                modeGuesser.vanished(
                        place, version.live().kind(), version.live().metadata().mode());
            }
        });
    }

    private void noteGone(TreePath top) {
        if (!gone.containsKey(top)) {
            top.subtreeOf(catalog.versions()).forEach((path, version) -> {
                if (version.isLive()) {
                    gone.put(path, version);
                }
            });
            catalog.keptAside().tailSet(top).stream().takeWhile(top::contains).forEach(wasKeptAside::add);
        }
    }

    /** Finds entries whose name changed only in case. A scan overlooks them, as the old name still opens them. */
    private void findRespelled(TreePath directory, FileSystemLimits limits) {
        TreePaths.below(directory, catalog.versions()).forEach((path, version) -> {
            if (version.isLive()
                    && path.parent().equals(directory)
                    && !catalog.isKeptAside(path)
                    && limits.answersInAnotherCase(path)) {
                respelled.add(path);
                noteGone(path);
            }
        });
    }

    private void match(Found found, Map<Content, List<TreePath>> files) {
        List<TreePath> twins;
        try {
            twins = files.getOrDefault(found.content(), List.of());
        } catch (Found.Vanished | SystemFailure reportedWhenRecorded) {
            return;
        }
        TreePath origin =
                twins.reversed().stream().filter(gone::containsKey).findFirst().orElse(null);
        if (origin == null) {
            modeGuesser.copied(found.path(), twins);
        }
        for (TreePath path = found.path();
                origin != null
                        && gone.containsKey(origin)
                        && !path.isRoot()
                        && !catalog.get(path).isLive();
                path = path.parent()) {
            origins.putIfAbsent(path, origin);
            origin = origin.parent();
        }
    }

    /** The old spellings of names, which are gone although the scan found them. */
    List<TreePath> respelled() {
        return respelled;
    }

    private Optional<TreePath> placeBefore(TreePath path) {
        if (path.isRoot() || origins.isEmpty()) {
            return Optional.empty();
        }
        return placeBefore(path.parent())
                .map(parent -> parent.child(path.name()))
                .filter(gone::containsKey)
                .or(() -> Optional.ofNullable(origins.get(path)));
    }

    /** The version that a new entry was moved from; {@link PeerVersion#NONE} if it is really new. */
    PeerVersion originOf(TreePath path, Kind kind) {
        return placeBefore(path)
                .map(gone::get)
                .filter(version -> version.live().kind() == kind)
                .orElse(PeerVersion.NONE);
    }

    /** The permissions for an entry that has no {@linkplain #originOf origin}, once its directory is recorded. */
    int presumedMode(TreePath path, Kind kind) {
        return modeGuesser.modeOf(path, kind);
    }

    /** Moves kept-aside entries with their directory, unless their name is taken in the new one. */
    private void carryKeptAside(TreePath directory, Scan scan) {
        placeBefore(directory)
                .ifPresent(origin -> TreePaths.below(origin, gone).forEach((path, version) -> {
                    TreePath below = origin.relativize(path);
                    TreePath top = directory.child(below.names().getFirst());
                    if (wasKeptAside.contains(origin.child(top.name()))
                            && !scan.changes().containsKey(top)
                            && !catalog.get(top).isLive()) {
                        carried.add(path);
                        keptAsideByDirectory
                                .computeIfAbsent(directory, key -> new ArrayList<>())
                                .add(version.holding(
                                        version.live().at(directory.resolve(below)), version.ownerNames()));
                    }
                }));
    }

    /** The kept-aside entries that move into a new directory. The user could not see them to move them. */
    List<PeerVersion> keptAsideFor(TreePath directory) {
        return keptAsideByDirectory.getOrDefault(directory, List.of());
    }

    /** The old paths of the kept-aside entries that move with their directory. */
    Set<TreePath> carried() {
        return carried;
    }
}
