package fsvs.internal.sync.interchange;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.posix.FileSystem;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.ToLongFunction;

/**
 * Tells beforehand which files a stick has no room for, so that they block no others. Only on FAT, which has neither holes
 * nor compression, does a file's size say what it takes.
 */
public final class FreeSpaceCheck {
    /** The words that reports use. */
    public static final String NO_ROOM = "there is no room for it";

    private static final int FAT32 = 0x4d44;
    private static final long LARGEST_ON_FAT32 = (1L << 32) - 1;

    /** Old versions stay beside their successors until the installer has written about this much. */
    private static final long BATCH_BYTES = 256L << 20;

    /** Left for the directories to grow, and for the journal and the records of the run. */
    private static final int SPARE_BLOCKS = 16;

    private static final int SPARE_BYTES_PER_ENTRY = 1024;

    private final FileSystemLimits limits;
    private final ToLongFunction<TreePath> sizes;
    private final Map<FileSystemLimits.Volume, Demand> demands = new HashMap<>();

    private record Need(TreePath path, long size, long frees) {}

    /** What is to be written to one file system. */
    private static final class Demand {
        final List<Need> files = new ArrayList<>();
        long overhead;
    }

    /** @param sizes is asked only about files that go onto FAT */
    public FreeSpaceCheck(FileSystemLimits limits, ToLongFunction<TreePath> sizes) {
        this.limits = limits;
        this.sizes = sizes;
    }

    /**
     * Checks the steps that {@linkplain FileSystemLimits#waitingFor waited} for removals, and says why any still fail.
     */
    public static Map<TreePath, String> refusals(Disk disk, Collection<Step.Put> puts, ToLongFunction<TreePath> sizes) {
        disk.forget();
        FileSystemLimits limits = new FileSystemLimits(disk);
        FreeSpaceCheck space = new FreeSpaceCheck(limits, sizes);
        Map<TreePath, String> refusals = new TreeMap<>();
        for (Step.Put put : puts) {
            if (limits.admits(put.path(), put.wanted().kind())) {
                space.add(put);
            } else {
                refusals.put(put.path(), FileSystemLimits.CANNOT_HOLD);
            }
        }
        space.tooLarge().forEach(path -> refusals.put(path, NO_ROOM));
        return refusals;
    }

    private Demand demandOn(FileSystemLimits.Volume volume) {
        return demands.computeIfAbsent(volume, key -> new Demand());
    }

    /** Counts a step. A removal frees nothing, since it comes last. */
    public void add(Step step) {
        if (step instanceof Step.Put put) {
            limits.volumeOf(put.path()).ifPresent(volume -> add(put, volume));
        }
    }

    private void add(Step.Put put, FileSystemLimits.Volume volume) {
        Demand demand = demandOn(volume);
        Found old = put.expected();
        if (put.wanted().kind() == Kind.FILE) {
            demand.files.add(new Need(
                    put.path(),
                    sizes.applyAsLong(put.path()),
                    old == null ? 0 : old.stat().size()));
        } else {
            demand.overhead += volume.system().blockSize();
        }
    }

    /** Counts a file whose content goes to another place in the tree. */
    public void addAt(TreePath file, TreePath place) {
        limits.volumeOf(place)
                .ifPresent(volume -> demandOn(volume).files.add(new Need(file, sizes.applyAsLong(file), 0)));
    }

    /** Leaves room at a place for rewriting the records of so many entries. */
    public void reserve(TreePath place, int entries) {
        limits.volumeOf(place).ifPresent(volume -> demandOn(volume).overhead += (long) entries * SPARE_BYTES_PER_ENTRY);
    }

    /** The files that do not fit once the smaller ones are there. */
    public Set<TreePath> tooLarge() {
        Set<TreePath> left = new TreeSet<>();
        demands.forEach((volume, demand) -> left.addAll(tooLarge(volume.system(), demand)));
        return left;
    }

    private static List<TreePath> tooLarge(FileSystem system, Demand demand) {
        List<TreePath> left = new ArrayList<>();
        long free = system.free() - demand.overhead - SPARE_BLOCKS * system.blockSize();
        long freed = 0;
        demand.files.sort(Comparator.comparingLong(Need::size));
        for (Need need : demand.files) {
            long takes = system.roundedUp(need.size()) + SPARE_BYTES_PER_ENTRY;
            long available = free + Math.max(0, freed - BATCH_BYTES);
            if (need.size() > available
                    || takes > available
                    || (system.type() == FAT32 && need.size() > LARGEST_ON_FAT32)) {
                left.add(need.path());
            } else {
                free -= takes;
                freed += need.frees();
            }
        }
        return left;
    }
}
