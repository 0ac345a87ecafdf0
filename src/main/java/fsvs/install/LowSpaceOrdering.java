package fsvs.install;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Directory;
import fsvs.posix.Errno;
import fsvs.posix.FileSystem;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.tree.Attribute;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Finds an order in which steps fit on a disk that has run full: removals first, then the files that free most. Each new
 * version still lies complete beside the old one before that goes, unless there is no other way and the source
 * {@linkplain ContentSource#mayRemoveFirst allows it}.
 *
 * <p>Every file is fetched once for its size alone. So nothing is removed for a result that would not fit, or for texts
 * that the source cannot deliver.
 */
final class LowSpaceOrdering {
    private final Disk disk;
    private final Monitor monitor;
    private final SystemFailure full;
    private final Map<Long, Volume> volumes = new HashMap<>();
    /** For an inode with several names, how many of them the steps so far take away. */
    private final Map<Stat.Inode, Integer> namesGone = new HashMap<>();

    private final Set<TreePath> removedFirst = new HashSet<>();

    /** One file system as the steps so far would leave it. */
    private static final class Volume {
        final FileSystem system;
        long free;
        /** What the old versions in the current round give back when it ends. */
        long promised;

        Volume(FileSystem system, long free) {
            this.system = system;
            this.free = free;
        }
    }

    /** An entry to write, with the bytes that it takes and those that its old version gives back. */
    private record Need(Step.Put put, Volume volume, long takes, long frees) {
        boolean grows() {
            return takes > frees;
        }
    }

    /** @param full what writing in the usual order has failed with */
    LowSpaceOrdering(Disk disk, Monitor monitor, SystemFailure full) {
        this.disk = disk;
        this.monitor = monitor;
        this.full = full;
    }

    /**
     * Groups the entries so that each group fits once the removals are done and the groups before it are in place. It fails
     * if there is no such order.
     *
     * @param pending all steps that are left
     * @param puts those of them that write something other than a directory or a further name
     */
    List<List<Step.Put>> rounds(List<Step> pending, List<Step.Put> puts, ContentSource source) {
        Map<TreePath, Long> sizes = measure(puts, source);
        for (Step step : pending) {
            if (step instanceof Step.Remove
                    || (step instanceof Step.Put put && put.wanted().isDirectory())) {
                volumeOf(step).free += freedBy(step);
            }
        }
        List<Need> needs = new ArrayList<>();
        for (Step.Put put : puts) {
            Volume volume = volumeOf(put);
            needs.add(new Need(put, volume, volume.system.roundedUp(sizes.getOrDefault(put.path(), 0L)), freedBy(put)));
        }
        // What shrinks goes first, from the smallest on. Of what grows, the largest old versions need the room most.
        needs.sort(Comparator.comparing(Need::grows)
                .thenComparingLong(need -> need.grows() ? -need.frees() : need.takes()));
        return grouped(needs, source);
    }

    /** Whether a step of the {@link #rounds} has room only once its old version is gone. It is alone in its round. */
    boolean needsRemovalFirst(Step.Put put) {
        return removedFirst.contains(put.path());
    }

    private List<List<Step.Put>> grouped(List<Need> needs, ContentSource source) {
        List<List<Step.Put>> rounds = new ArrayList<>();
        for (Need need : needs) {
            Volume volume = need.volume();
            // A round ends before it has to, which leaves room for what the file system needs itself.
            if (rounds.isEmpty() || (volume.promised > 0 && need.takes() + volume.promised > volume.free)) {
                rounds.add(new ArrayList<>());
                volumes.values().forEach(LowSpaceOrdering::endRound);
            }
            if (need.takes() > volume.free && source.mayRemoveFirst()) {
                volume.free += need.frees();
                if (need.takes() > volume.free) {
                    throw tooLittle(new Need(need.put(), volume, need.takes(), 0));
                }
                volume.free -= need.takes();
                removedFirst.add(need.put().path());
                rounds.add(new ArrayList<>(List.of(need.put())));
                rounds.add(new ArrayList<>());
                continue;
            }
            if (need.takes() > volume.free) {
                throw tooLittle(need);
            }
            volume.free -= need.takes();
            volume.promised += need.frees();
            rounds.getLast().add(need.put());
        }
        rounds.forEach(round -> round.sort(Comparator.comparing(Step::path)));
        return rounds;
    }

    private static void endRound(Volume volume) {
        volume.free += volume.promised;
        volume.promised = 0;
    }

    private Failure tooLittle(Need need) {
        if (full.is(Errno.EDQUOT)) {
            return full;
        }
        long lacking = need.takes() - need.volume().free;
        return new Failure(
                "Cannot write \"" + need.put().path().under(disk.root()) + "\": No space left on device.\nIt lacks "
                        + Math.ceilDiv(lacking, 1024) + " KiB"
                        + (lacking <= need.frees()
                                ? ", since the old version stays until the new one is whole. Free that much, or move the file away,"
                                : ". Free at least that much,")
                        + " and run the command again.",
                full);
    }

    private Volume volumeOf(Step step) {
        TreePath above = step.path().parent();
        Directory directory = disk.directory(above);
        while (directory == null) {
            above = above.parent();
            directory = disk.directory(above);
        }
        Directory nearest = directory;
        return volumes.computeIfAbsent(nearest.stat().device(), device -> {
            FileSystem system = nearest.fileSystem();
            // What is left of a quota is not known, so only what the steps free can be counted on.
            return new Volume(system, full.is(Errno.EDQUOT) ? 0 : system.free());
        });
    }

    private long freedBy(Step step) {
        Found old = step.expected();
        if (old == null || old.isDirectory()) {
            return 0;
        }
        Stat stat = old.stat();
        boolean last = stat.links() == 1 || namesGone.merge(stat.identity(), 1, Integer::sum) == stat.links();
        return last ? stat.allocated() : 0;
    }

    private Map<TreePath, Long> measure(List<Step.Put> puts, ContentSource source) {
        Map<TreePath, Step.Put> files = new LinkedHashMap<>();
        puts.stream().filter(put -> put.wanted().kind() == Kind.FILE).forEach(put -> files.put(put.path(), put));
        Map<TreePath, Long> sizes = new ConcurrentHashMap<>();
        monitor.begin("Measuring", files.size(), 0);
        if (!files.isEmpty()) {
            source.deliver(
                    List.copyOf(files.keySet()), path -> new SizeCounter(requireNonNull(files.get(path)), sizes));
        }
        return sizes;
    }

    /** Checks the bytes of one file, and notes how many of them would be stored. */
    private final class SizeCounter extends ByteSink {
        private static final int BLOCK = 4096;

        private final Step.Put step;
        private final Map<TreePath, Long> sizes;
        private final Hasher hasher = Hasher.plain();
        private final boolean sparse;
        private long size;
        private boolean closed;

        SizeCounter(Step.Put step, Map<TreePath, Long> sizes) {
            this.step = step;
            this.sizes = sizes;
            this.sparse = disk.fidelity().sparse() && step.wanted().metadata().has(Attribute.HOLES);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            hasher.write(bytes, offset, length);
            for (int from = offset; from < offset + length; from += BLOCK) {
                int to = Math.min(from + BLOCK, offset + length);
                size += sparse && isZero(bytes, from, to) ? 0 : to - from;
            }
            monitor.advance(0, length);
        }

        private static boolean isZero(byte[] bytes, int from, int to) {
            return bytes[from] == 0 && Arrays.equals(bytes, from, to - 1, bytes, from + 1, to);
        }

        @Override
        public void close() {
            if (!closed) {
                closed = true;
                TemporaryFileWriter.verified(step, hasher.finish().md5());
                sizes.put(step.path(), size);
                monitor.advance(1, 0);
            }
        }
    }
}
