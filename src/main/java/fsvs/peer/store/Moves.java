package fsvs.peer.store;

import fsvs.disk.Found;
import fsvs.interchange.Media;
import fsvs.peer.history.Version;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.tree.Content;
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
import java.util.Set;
import java.util.TreeMap;

/**
 * What a scan shows to have been moved on FAT, where an entry cannot take its metadata along. A new file comes from one
 * with its content that is gone, and a new directory from the one that its files come from.
 */
final class Moves {
    /** The versions of what is gone from FAT, as they were before the scan. */
    private final NavigableMap<TreePath, Version> gone = new TreeMap<>();

    private final Set<TreePath> wasShelved = new HashSet<>();
    private final List<TreePath> respelled = new ArrayList<>();
    private final Map<TreePath, TreePath> origins = new HashMap<>();
    private final Catalog catalog;

    Moves(Catalog catalog, Scan scan, Media media) {
        this.catalog = catalog;
        List<Found> fresh = new ArrayList<>();
        for (Change change : scan.changes().values()) {
            Found found = change.found();
            if (found == null && media.isFat(change.path())) {
                noteGone(change.path());
            } else if (found != null && change.has(Delta.NEW) && media.isFat(found)) {
                fresh.add(found);
            }
        }
        fresh.stream().map(found -> found.path().parent()).distinct().forEach(parent -> findRespelled(parent, media));
        Map<Content, TreePath> files = new HashMap<>();
        gone.forEach((path, version) -> {
            if (version.md5() != null && !wasShelved.contains(path) && !Md5.OF_NOTHING.equals(version.md5())) {
                files.put(version.live().content(), path);
            }
        });
        if (!files.isEmpty()) {
            fresh.forEach(found -> match(found, files));
        }
    }

    private void noteGone(TreePath top) {
        if (!gone.containsKey(top)) {
            top.subtreeOf(catalog.versions()).forEach((path, version) -> {
                if (version.isLive()) {
                    gone.put(path, version);
                }
            });
            catalog.shelved().tailSet(top).stream().takeWhile(top::contains).forEach(wasShelved::add);
        }
    }

    /** A scan does not miss an entry whose name has only changed its case, since it still answers to the old one. */
    private void findRespelled(TreePath directory, Media media) {
        directory.subtreeOf(catalog.versions()).tailMap(directory, false).forEach((path, version) -> {
            if (version.isLive()
                    && path.parent().equals(directory)
                    && !catalog.isShelved(path)
                    && media.answersInAnotherCase(path)) {
                respelled.add(path);
                noteGone(path);
            }
        });
    }

    private void match(Found found, Map<Content, TreePath> files) {
        TreePath origin;
        try {
            origin = files.get(found.content());
        } catch (Found.Vanished | SystemFailure reportedWhenRecorded) {
            return;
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

    /** {@link Version#NONE} for an entry that is really new. */
    Version originOf(TreePath path, Kind kind) {
        return placeBefore(path)
                .map(gone::get)
                .filter(version -> version.live().kind() == kind)
                .orElse(Version.NONE);
    }

    /** The shelved entries of the directory that a new one was, at their new paths. Its user could not see them to move them. */
    List<Version> shelvedFor(TreePath directory) {
        List<Version> moved = new ArrayList<>();
        placeBefore(directory)
                .ifPresent(origin -> origin.subtreeOf(gone)
                        .tailMap(origin, false)
                        .forEach((path, version) -> {
                            TreePath below = origin.relativize(path);
                            if (wasShelved.contains(origin.child(below.names().getFirst()))) {
                                moved.add(version.holding(
                                        version.live().at(directory.resolve(below)), version.holders()));
                            }
                        }));
        return moved;
    }
}
