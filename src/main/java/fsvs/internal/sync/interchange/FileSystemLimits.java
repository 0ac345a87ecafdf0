package fsvs.internal.sync.interchange;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.posix.Directory;
import fsvs.posix.FileSystem;
import fsvs.posix.Stat;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * What the file systems of one tree can hold. FAT and exFAT hold files and directories, under names that are Unicode and
 * differ in more than case, with coarse times. The mode and owner that they show come from the mount's options, and so
 * say nothing about an entry. It remembers the names that it has listed, so it serves one plan.
 */
public final class FileSystemLimits {
    /** The words that reports use for an entry that {@link #admits} refuses. */
    public static final String CANNOT_HOLD = "the file system cannot hold its name or type";

    private static final String FORBIDDEN = "\"*:<>?\\|";
    private static final int LONGEST_NAME = 255;

    /** FAT counts in two seconds, from 1980 to 2107, in a time zone of its own. */
    private static final long TICK_SECONDS = 2;

    private static final long FIRST_SECOND = 315_532_800L + 86_400;
    private static final long LAST_SECOND = 4_354_819_200L - 86_400;

    /** FUSE has the kernel remember a name for a second. */
    private static final Duration LINGERING = Duration.ofMillis(1500);

    private static final Duration PAUSE = Duration.ofMillis(20);

    private final Disk disk;
    private final Map<Long, Boolean> fatDevices = new HashMap<>();

    /** For each directory on FAT, the names that exist or are planned, keyed by their upper case. */
    private final Map<TreePath, Map<String, Bytes>> names = new HashMap<>();

    private final Set<TreePath> refused = new HashSet<>();
    private TreePath lastParent = TreePath.ROOT;
    private Stat lastHolder;
    private Duration patience = LINGERING;
    private final Map<Long, Volume> volumes = new HashMap<>();

    /** One mounted FAT, as it was when it was first met. */
    record Volume(long device, FileSystem system) {}

    public FileSystemLimits(Disk disk) {
        this.disk = disk;
        this.lastHolder = examined(requireNonNull(disk.directory(TreePath.ROOT)));
    }

    private Stat examined(Directory directory) {
        Stat stat = directory.stat();
        if (fatDevices.computeIfAbsent(stat.device(), device -> directory.isOnFat())) {
            volumes.computeIfAbsent(stat.device(), device -> new Volume(device, directory.fileSystem()));
        }
        return stat;
    }

    /** The nearest directory that exists at or above a path. */
    private Stat holder(TreePath parent) {
        if (!parent.equals(lastParent)) {
            Directory directory = disk.directory(parent);
            lastHolder = directory == null ? holder(parent.parent()) : examined(directory);
            lastParent = parent;
        }
        return lastHolder;
    }

    /** Whether the name at a path lies on FAT, or would. */
    public boolean isFat(TreePath path) {
        return isFat(holder(path.parent()));
    }

    /** Whether an entry's own metadata comes from FAT. That holds for a FAT mount point too. */
    public boolean isFat(Found found) {
        Boolean known = fatDevices.get(found.stat().device());
        return known != null
                ? known
                : isFat(holder(found.isDirectory() ? found.path() : found.path().parent()));
    }

    /** The FAT on which the name at a path would lie; empty for another file system. */
    Optional<Volume> volumeOf(TreePath path) {
        return Optional.ofNullable(volumes.get(holder(path.parent()).device()));
    }

    private boolean isFat(Stat stat) {
        return fatDevices.getOrDefault(stat.device(), false);
    }

    /** Like {@link Disk#find}, but it does not find an entry whose name differs in case. */
    public @Nullable Found find(TreePath path) {
        // Asking under another spelling would have the kernel remember that one for a while, even once the entry is
        // gone.
        return isSpelledSo(path) ? disk.find(path) : null;
    }

    /** Whether a path opens an entry whose real name differs in case. */
    public boolean answersInAnotherCase(TreePath path) {
        return isFat(path) && !isSpelledSo(path) && disk.stat(path) != null;
    }

    private boolean isSpelledSo(TreePath path) {
        return path.isRoot()
                || !isFat(path)
                || (path.name().equals(namesIn(path.parent()).get(folded(path.name()))) && isSpelledSo(path.parent()));
    }

    private Map<String, Bytes> namesIn(TreePath directory) {
        return names.computeIfAbsent(directory, key -> {
            Map<String, Bytes> present = new HashMap<>();
            disk.list(directory).forEach(name -> present.put(folded(name), name));
            return present;
        });
    }

    private static String folded(Bytes name) {
        StringBuilder upper = new StringBuilder();
        name.toString().chars().forEach(c -> upper.append(Character.toUpperCase((char) c)));
        return upper.toString();
    }

    /** Whether FAT has such entries at all, whatever else the directory holds. */
    public static boolean fatHolds(TreePath path, Kind kind) {
        String name = path.name().toString();
        return (kind == Kind.FILE || kind == Kind.DIRECTORY)
                && name.length() <= LONGEST_NAME
                && OsText.isUnicode(name)
                && name.chars().noneMatch(c -> c < ' ' || FORBIDDEN.indexOf(c) >= 0);
    }

    /** Whether an entry can be put at a path. If so, its name is reserved. Ask about a directory before its entries. */
    public boolean admits(TreePath path, Kind kind) {
        if (path.isRoot() || !isFat(path)) {
            return true;
        }
        boolean possible = !refused.contains(path.parent()) && fatHolds(path, kind) && claims(path);
        if (!possible) {
            refused.add(path);
        }
        return possible;
    }

    private boolean claims(TreePath path) {
        Bytes name = path.name();
        Map<String, Bytes> siblings = namesIn(path.parent());
        if (!isTrimmed(name) && !siblings.containsKey(folded(name)) && isFree(path)) {
            siblings.put(folded(name), name);
        }
        return name.equals(siblings.get(folded(name))) && isSpelledSo(path.parent());
    }

    /** The kernel's drivers, and Windows, drop these from the end of a name. */
    private static boolean isTrimmed(Bytes name) {
        return name.toString().endsWith(".") || name.toString().endsWith(" ");
    }

    /**
     * Whether an unlisted name is free. It may be the short form of another name. It may also only seem taken, because
     * the kernel has cached it for an entry in another case, so this waits a moment.
     */
    private boolean isFree(TreePath path) {
        while (disk.stat(path) != null) {
            if (!patience.isPositive()) {
                return false;
            }
            LockSupport.parkNanos(PAUSE.toNanos());
            patience = patience.minus(PAUSE);
        }
        return true;
    }

    /**
     * The refused steps that become possible once an entry whose name differs only in case is removed.
     *
     * @param puts what {@link #admits} has refused, in path order
     */
    public List<Step.Put> waitingFor(Set<TreePath> removals, Collection<Step.Put> puts) {
        List<Step.Put> waiting = new ArrayList<>();
        Set<TreePath> coming = new HashSet<>();
        Map<TreePath, Set<String>> promised = new HashMap<>();
        for (Step.Put put : puts) {
            TreePath path = put.path();
            if (fatHolds(path, put.wanted().kind())
                    && !isTrimmed(path.name())
                    && (coming.contains(path.parent()) || isVacated(path, removals))
                    && promised.computeIfAbsent(path.parent(), key -> new HashSet<>())
                            .add(folded(path.name()))) {
                coming.add(path);
                waiting.add(put);
            }
        }
        return waiting;
    }

    private boolean isVacated(TreePath path, Set<TreePath> removals) {
        Bytes rival =
                refused.contains(path.parent()) ? null : namesIn(path.parent()).get(folded(path.name()));
        return rival != null && removals.contains(path.parent().child(rival));
    }

    /** An entry with only the metadata that its place can be given. */
    public Entry fitted(Entry entry) {
        Stat shown = holder(entry.isDirectory() ? entry.path() : entry.path().parent());
        return isFat(shown)
                ? entry.with(shown.basicMetadata().withMtime(entry.metadata().mtime()))
                : entry;
    }

    /** A step that sets only what its place can be given. */
    public Step fitted(Step step) {
        return switch (step) {
            case Step.Put put -> new Step.Put(fitted(put.wanted()), put.expected(), put.checked());
            case Step.Adjust adjust -> new Step.Adjust(fitted(adjust.wanted()), adjust.expected());
            case Step.Remove remove -> remove;
        };
    }

    /** The mode for an entry whose own is not known, such as one that was made on FAT. */
    public static int presumedMode(Kind kind) {
        return kind == Kind.DIRECTORY ? 0755 : 0644;
    }

    /** Whether an entry's mtime matches a time as closely as its file system can store it. */
    public boolean hasTime(Found found, long second) {
        long shown = found.stat().mtime().getEpochSecond();
        return shown == second
                || (isFat(found)
                        && (Math.abs(shown - second) < TICK_SECONDS
                                || Math.max(second, shown) < FIRST_SECOND
                                || second > LAST_SECOND));
    }
}
