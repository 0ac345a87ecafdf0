package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.engine.update.ProtectedSettings;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.SpecialText;
import fsvs.scan.Scope;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The local versions that commands saved before replacing them. Each save is a folder in the spool, named by its time. */
public final class SavedVersions {
    private static final Pattern ID =
            Pattern.compile("(\\d{4}-\\d\\d-\\d\\dT\\d\\d)(\\d\\d)(\\d\\d(?:\\.\\d{3})?Z)-\\d+");

    private SavedVersions() {}

    /** One saved file, link or device. */
    public record Version(String id, Instant time, TreePath path, Kind kind, long size) {}

    /** The id that a word is, or that it ends in as a save's folder; null if it is none. */
    public static @Nullable String idIn(String word) {
        String name = HostPaths.name(word.replaceAll("/+$", ""));
        return ID.matcher(name).matches() ? name : null;
    }

    private static String folder(WorkingCopy copy, String id) {
        return copy.spool().file("saved/" + id);
    }

    private static Instant timeOf(String id) {
        return Instant.parse(ID.matcher(id).replaceAll("$1:$2:$3"));
    }

    /** Oldest first. */
    private static List<String> ids(WorkingCopy copy, @Nullable String only) {
        List<String> ids = HostFiles.list(copy.spool().file("saved")).stream()
                .filter(name -> idIn(name) != null && (only == null || only.equals(name)))
                .sorted(Comparator.comparing(SavedVersions::timeOf))
                .toList();
        if (only != null && ids.isEmpty()) {
            throw new Failure("Nothing was saved as " + only + "; \"fsvs saved\" lists what was.");
        }
        return ids;
    }

    /** The versions in a scope, oldest first; {@code id} narrows them to one save. */
    public static List<Version> list(WorkingCopy copy, Scope scope, @Nullable String id) {
        List<Version> versions = new ArrayList<>();
        for (String save : ids(copy, id)) {
            try (Disk disk = new Disk(folder(copy, save), Fidelity.FULL)) {
                disk.walk(TreePath.ROOT, found -> {
                    if (!found.isDirectory() && scope.covers(found.path())) {
                        long size = found.stat().size();
                        versions.add(new Version(save, timeOf(save), found.path(), found.kind(), size));
                    }
                    return true;
                });
            }
        }
        return versions;
    }

    /** The newest version of each path in a scope, of which there must be one. */
    private static NavigableMap<TreePath, Version> newest(WorkingCopy copy, Scope scope, @Nullable String id) {
        NavigableMap<TreePath, Version> newest = new TreeMap<>();
        list(copy, scope, id).forEach(version -> newest.put(version.path(), version));
        for (TreePath top : scope.tops()) {
            if (top.subtreeOf(newest).isEmpty()) {
                throw new Failure("No version of \"" + top.under(copy.root()) + "\" was saved"
                        + (id == null ? "" : " as " + id) + "; \"fsvs saved\" lists what was.");
            }
        }
        return newest;
    }

    /** Writes the text of a path's newest version, which for a link or device is its description. */
    public static void show(WorkingCopy copy, TreePath path, @Nullable String id, OutputStream to) {
        Version version =
                newest(copy, Scope.of(List.of(path), 0), id).firstEntry().getValue();
        try (Disk disk = new Disk(folder(copy, version.id()), Fidelity.FULL)) {
            Found found = requireNonNull(disk.find(path));
            if (found.kind() == Kind.FILE) {
                Streams.copy(found.input(), to);
            } else {
                Streams.write(to, SpecialText.of(found.content()));
            }
        }
    }

    /**
     * @param versions those that are now in the tree
     * @param skipped those that are not
     */
    public record Restored(List<Version> versions, List<Skipped> skipped) {}

    /** Brings the newest version of each path back, and keeps it saved. What it replaces is saved in turn. */
    public static Restored restore(WorkingCopy copy, Scope scope, @Nullable String id) {
        Map<String, Disk> saves = new HashMap<>();
        // This is for bad days, so it needs neither the repository nor the records.
        try (LockedCopy edit = copy.open().lock("saved");
                Disk tree = copy.open().place().openDisk()) {
            edit.finishInterruptedInstall();
            NavigableMap<TreePath, Version> versions = newest(copy, scope, id);
            Map<TreePath, Found> sources = new HashMap<>();
            Map<TreePath, Step> steps = new TreeMap<>();
            List<Skipped> skipped = new ArrayList<>();
            ProtectedSettings settings = new ProtectedSettings(
                    copy.open().place(), copy.open().secrecy().policy());
            versions.forEach((path, version) -> {
                Disk save = saves.computeIfAbsent(version.id(), key -> new Disk(folder(copy, key), tree.fidelity()));
                Found source = requireNonNull(save.find(path));
                Found there = tree.find(path);
                if (settings.covers(path) && scope.tops().stream().noneMatch(top -> settings.isNamedBy(top, path))) {
                    skipped.add(new Skipped(path, "is a setting of fsvs itself; name it to replace it"));
                } else if ((there != null && there.isDirectory())
                        || !planParents(
                                tree, save, path, steps, saved -> edit.owners().translate(saved, version.time()))) {
                    skipped.add(new Skipped(path, "another type of entry is in the way; move it away first"));
                } else {
                    sources.put(path, source);
                    Entry wanted = source.entry().with(edit.owners().translate(source.metadata(), version.time()));
                    steps.compute(path, (key, none) -> Step.toward(there, wanted, tree.fidelity()));
                }
            });
            ContentSource source = ContentSource.reading(
                    path -> requireNonNull(sources.get(path)).input());
            Installer.Outcome outcome = edit.tree().apply(tree, steps.values(), source, new AllowedLoss.NoCopyAtAll());
            steps.keySet().stream()
                    .filter(path -> !outcome.done().containsKey(path))
                    .forEach(path -> skipped.add(new Skipped(path, "changed meanwhile")));
            skipped.forEach(one -> versions.remove(one.path()));
            return new Restored(List.copyOf(versions.values()), skipped);
        } finally {
            saves.values().forEach(Disk::close);
        }
    }

    /** Missing directories come back as they were saved. False if something else stands in the place of one. */
    private static boolean planParents(
            Disk tree, Disk save, TreePath path, Map<TreePath, Step> steps, UnaryOperator<Metadata> renumbered) {
        List<Step> missing = new ArrayList<>();
        for (TreePath above = path.parent(); tree.directory(above) == null; above = above.parent()) {
            if (tree.stat(above) != null
                    || (steps.get(above) instanceof Step.Put put
                            && !put.wanted().isDirectory())) {
                return false;
            }
            Entry saved = requireNonNull(save.find(above)).entry();
            missing.add(Step.create(saved.with(renumbered.apply(saved.metadata()))));
        }
        missing.forEach(step -> steps.putIfAbsent(step.path(), step));
        return true;
    }

    /**
     * Deletes the saves that lie wholly in a scope for good, and returns what they held.
     *
     * @param ids the saves to delete; with none, all that are from before {@code limit}
     */
    public static List<Version> expire(WorkingCopy copy, Scope scope, List<String> ids, Instant limit, boolean dryRun) {
        try (LockedCopy edit = copy.open().lock("saved")) {
            List<String> going = (ids.isEmpty() ? ids(copy, null) : ids)
                    .stream()
                            .distinct()
                            .filter(id -> timeOf(id).isBefore(limit))
                            .filter(id ->
                                    list(copy, Scope.EVERYTHING, id).stream().allMatch(one -> scope.covers(one.path())))
                            .toList();
            List<Version> versions = going.stream()
                    .flatMap(id -> list(copy, Scope.EVERYTHING, id).stream())
                    .toList();
            if (!dryRun) {
                going.forEach(edit::expireSaved);
            }
            return versions;
        }
    }
}
