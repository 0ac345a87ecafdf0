package fsvs.internal.feature.rebuild;

import static java.util.Objects.requireNonNull;

import fsvs.config.ConfFolder;
import fsvs.config.Locations;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.feature.mirror.StagedMirror;
import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.internal.feature.rebuild.plan.TreeContents;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.system.vendor.EntryClassTable;
import fsvs.posix.Accounts;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.posix.TemporaryFolder;
import fsvs.scan.Groups;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The conf area of the old system, from the tree where that held it, and else from the mirror. */
final class FormerSettings {
    private static final Pattern OF_A_COPY = Pattern.compile("[0-9a-f]{32}(/.*)?");

    /** What ties a copy to its repositories. */
    private static final Pattern TIES = Pattern.compile("(?im)^\\h*(commit_to|joined|password)\\h*[=:].*\\n?");

    private final CopyLocation place;
    private final @Nullable TreePath area;
    private final Map<TreePath, Entry> entries = new TreeMap<>();

    /** By their absolute paths. */
    private final Map<String, StagedMirror.Setting> files = new TreeMap<>();

    private final Groups groups;
    private final Set<String> pipes;
    private final EntryClassTable classes;

    FormerSettings(
            CopyLocation place, RebuildSource source, Map<Integer, Long> revisions, TreePath etc, Accounts accounts) {
        this.place = place;
        this.area = HostPaths.within(place.root(), place.locations().conf());
        source.mirror().ifPresent(mirror -> files.putAll(mirror.settings()));
        if (area != null && !area.isRoot()) {
            TreeContents tree = source.tree(revisions, area, accounts);
            for (TreePath path :
                    Stream.concat(Stream.of(area), tree.below(area).stream()).toList()) {
                Entry entry = tree.entry(path);
                Bytes text = tree.text(path);
                if (entry != null && (text != null || entry.kind() != Kind.FILE)) {
                    entries.put(path, entry);
                }
                if (entry != null && text != null) {
                    files.put(
                            path.under(place.root()),
                            new StagedMirror.Setting(entry.metadata().mode(), text));
                }
            }
        }
        // The readers of a conf area take a folder, and the plan must not write the real one.
        try (TemporaryFolder folder = new TemporaryFolder()) {
            Locations real = place.locations();
            files.forEach((file, setting) ->
                    write(folder.path() + file.substring(real.conf().length()), setting));
            Locations copy = new Locations(folder.path(), real.spool(), real.repositories(), real.softroot());
            ConfFolder conf = new ConfFolder(copy, place.root(), Monitor.SILENT);
            this.groups = new Groups(conf.patterns(), conf::group);
            this.pipes = conf.knownPipes();
            this.classes = EntryClassTable.of(copy, place.root(), etc);
        }
    }

    private static void write(String file, StagedMirror.Setting setting) {
        HostFiles.makeDirectories(HostPaths.parent(file), 0755, 0755);
        HostFiles.replace(file, setting.mode() & 0666, setting.text().toArray());
    }

    /** Whether the history knows how the old copy was set up. */
    boolean areKnown() {
        return files.keySet().stream()
                .anyMatch(file -> file.startsWith(place.conf().folder() + "/"));
    }

    boolean cover(TreePath path) {
        return area != null && !area.isRoot() && area.contains(path);
    }

    Set<String> pipes() {
        return pipes;
    }

    EntryClassTable classes() {
        return classes;
    }

    /** Whether the old patterns ignore a path or a directory above it. One that is not on the disk is taken for a plain file. */
    boolean ignore(TreePath path, Disk disk) {
        Stat root = requireNonNull(disk.stat(TreePath.ROOT));
        for (TreePath above = path; !above.isRoot(); above = above.parent()) {
            int mode = above.equals(path) ? Kind.FILE.typeBits() | 0644 : Kind.DIRECTORY.typeBits() | 0755;
            Stat assumed = new Stat(mode, 0, 0, 1, 0, 0, 0, root.device(), 0, 0, 0, Instant.EPOCH, Instant.EPOCH);
            Found found = disk.find(above);
            if (groups.ignores(found == null ? disk.found(above, assumed) : found, disk)) {
                return true;
            }
        }
        return false;
    }

    /** The URLs are stored last, since they make the tree a working copy. A clone gets no other copy's folder either. */
    private boolean isCarried(String file, boolean isClone) {
        TreePath inside = requireNonNull(HostPaths.within(place.locations().conf(), file));
        TreePath own = HostPaths.within(place.conf().folder(), file);
        return own != null
                ? !own.toString().matches("(Urls|Copy)(\\..*)?")
                : !isClone || !OF_A_COPY.matcher(inside.toString()).matches();
    }

    private StagedMirror.Setting carried(String file, boolean isClone) {
        StagedMirror.Setting setting = requireNonNull(files.get(file));
        if (!isClone || !HostPaths.name(file).equals("config")) {
            return setting;
        }
        String text = TIES.matcher(OsText.decode(setting.text().toArray())).replaceAll("");
        return new StagedMirror.Setting(setting.mode(), Bytes.of(OsText.encode(text)));
    }

    /** The entries of the conf area that the tree held, and that the disk lacks. */
    List<FileDecision> changesOfTree(TreeContents live, boolean isClone) {
        List<FileDecision> changes = new ArrayList<>();
        entries.forEach((path, entry) -> {
            String file = path.under(place.root());
            if (isCarried(file, isClone)) {
                changes.add(
                        entry.kind() == Kind.FILE
                                ? FileDecision.write(
                                        FileDecision.Action.COPY,
                                        path,
                                        entry.metadata(),
                                        carried(file, isClone).text())
                                : FileDecision.put(FileDecision.Action.COPY, entry));
            }
        });
        changes.removeIf(change -> {
            Entry there = live.entry(change.path());
            return there != null
                    && there.content().equals(requireNonNull(change.wanted()).content());
        });
        return changes;
    }

    /** Writes what only the mirror has. */
    void writeMissing(boolean isClone) {
        for (String file : files.keySet()) {
            if (isCarried(file, isClone) && !HostFiles.exists(file)) {
                write(file, carried(file, isClone));
            }
        }
    }
}
