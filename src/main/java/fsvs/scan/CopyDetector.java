package fsvs.scan;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.spool.Ledger;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/** Guesses which versioned entries the new ones were copied or renamed from. */
public final class CopyDetector implements AutoCloseable {
    /** As in FSVS, a list of sources ends after this many. A name that so many entries have says nothing of its directory. */
    public static final int MOST_LISTED = 31;

    /** A key that many entries share says little, so only enough of them are taken to tell that there are more. */
    private static final int MOST_CANDIDATES = MOST_LISTED + 1;

    private static final double LEAST_BLOCK_SHARE = 0.1;

    private final Ledger ledger;
    private final Function<Tracked, Blocks> blocksOf;
    private final CopyIndex index;
    private final Map<TreePath, List<Bytes>> newChildren = new HashMap<>();
    private final boolean readFiles;

    /** Why an entry may be the source. */
    public enum Clue {
        INODE,
        NAME,
        MD5,
        DIRLIST,
        MANBER
    }

    /** A possible source; each clue comes with the share that matches, which is 1 for the exact ones. */
    public record Match(Tracked source, Map<Clue, Double> clues) {}

    /** The blocks of one versioned file. */
    private record BlockSet(Set<Md5> digests, long bytes) {}

    /**
     * A detector that keeps its indexes in memory, and need not be closed.
     *
     * @param readFiles whether new files are hashed
     */
    public CopyDetector(Ledger ledger, Scan scan, Function<Tracked, Blocks> blocksOf, boolean readFiles) {
        this(ledger, scan, blocksOf, readFiles, new CopyIndex(ledger, blocksOf, /* spool= */ null));
    }

    private CopyDetector(
            Ledger ledger, Scan scan, Function<Tracked, Blocks> blocksOf, boolean readFiles, CopyIndex index) {
        this.ledger = ledger;
        this.blocksOf = blocksOf;
        this.readFiles = readFiles;
        this.index = index;
        for (Change change : scan.changes().values()) {
            if (change.has(Delta.NEW)) {
                TreePath path = change.path();
                newChildren
                        .computeIfAbsent(path.parent(), key -> new ArrayList<>())
                        .add(path.name());
            }
        }
    }

    /** A detector that searches indexes in the spool, so that its memory does not grow with the ledger. */
    public static CopyDetector open(Spool spool, Ledger ledger, Scan scan, Options options, Monitor monitor) {
        // A file without blocks has been warned of once, and stays without.
        Set<TreePath> blockless = new HashSet<>();
        Function<Tracked, Blocks> blocksOf = record -> {
            Blocks blocks = blockless.contains(record.path()) ? Blocks.NONE : spool.blocks(record, monitor);
            if (blocks.isEmpty()) {
                blockless.add(record.path());
            }
            return blocks;
        };
        return new CopyDetector(
                ledger, scan, blocksOf, options.isOn(Option.COPYFROM_EXP), new CopyIndex(ledger, blocksOf, spool));
    }

    /** The best {@link #MOST_LISTED} matches, in path order. Matches by name alone are dropped first. */
    public static List<Match> shortlist(List<Match> matches) {
        return matches.stream()
                .sorted(Comparator.comparingDouble(CopyDetector::weight).reversed())
                .limit(MOST_LISTED)
                .sorted(Comparator.comparing(match -> match.source().path()))
                .toList();
    }

    private static double weight(Match match) {
        double weight = 0;
        for (Map.Entry<Clue, Double> clue : match.clues().entrySet()) {
            weight += clue.getKey() == Clue.NAME ? LEAST_BLOCK_SHARE / 2 : clue.getValue();
        }
        return weight;
    }

    /** Finds sources without showing progress. This overload remains for callers of the released API. */
    public List<Match> sourcesOf(Found entry) {
        return sourcesOf(entry, Monitor.SILENT);
    }

    /** The possible sources of a new entry, in path order. */
    public List<Match> sourcesOf(Found entry, Monitor monitor) {
        boolean comparesContent =
                readFiles && !entry.isDirectory() && entry.stat().size() > 0;
        Map<Integer, Double> shares = Map.of();
        if (entry.isDirectory()) {
            shares = sharesOfNames(newChildren.getOrDefault(entry.path(), List.of()));
        } else if (comparesContent && entry.kind() == Kind.FILE) {
            shares = sharesOfBlocks(hash(entry, monitor), entry.stat().size());
        }
        SortedSet<Integer> rows = new TreeSet<>(shares.keySet());
        rows.addAll(index.withInode(entry.kind(), entry.stat().inode(), MOST_CANDIDATES));
        rows.addAll(index.withName(entry.kind(), entry.path().name(), MOST_CANDIDATES));
        Optional<Content> content = comparesContent ? Optional.of(entry.content()) : Optional.empty();
        content.ifPresent(known -> rows.addAll(index.withContent(known, MOST_CANDIDATES)));
        List<Match> matches = new ArrayList<>();
        for (int row : rows) {
            matches.add(match(entry, content, ledger.get(row), shares.getOrDefault(row, 0.0)));
        }
        return List.copyOf(matches);
    }

    /** Tests every clue again: a source found by one clue may have been cut from the list for another. */
    private static Match match(Found entry, Optional<Content> content, Tracked source, double share) {
        Map<Clue, Double> clues = new EnumMap<>(Clue.class);
        if (source.stamp().inode() == entry.stat().inode()) {
            clues.put(Clue.INODE, 1.0);
        }
        if (source.path().name().equals(entry.path().name())) {
            clues.put(Clue.NAME, 1.0);
        }
        if (content.equals(Optional.of(requireNonNull(source.base()).content()))) {
            clues.put(Clue.MD5, 1.0);
        } else if (share > 0) {
            clues.put(entry.isDirectory() ? Clue.DIRLIST : Clue.MANBER, share);
        }
        return new Match(source, clues);
    }

    /** For each versioned directory that has some of the names: the shared part of all names in the two. */
    private Map<Integer, Double> sharesOfNames(List<Bytes> names) {
        Map<Integer, Double> shares = new HashMap<>();
        for (Bytes name : names) {
            for (Kind kind : List.of(Kind.FILE, Kind.DIRECTORY)) {
                List<Integer> namesakes = index.withName(kind, name, MOST_LISTED);
                if (namesakes.size() < MOST_LISTED) {
                    namesakes.forEach(row -> shares.merge(ledger.parent(row), 1.0, Double::sum));
                }
            }
        }
        shares.keySet().removeIf(row -> row == 0 || !ledger.isVersioned(row));
        shares.replaceAll((row, common) -> common / (names.size() + versionedChildren(row) - common));
        return shares;
    }

    private int versionedChildren(int directory) {
        int count = 0;
        for (int child = directory + 1; child < ledger.end(directory); child = ledger.end(child)) {
            count += ledger.isVersioned(child) ? 1 : 0;
        }
        return count;
    }

    private static Blocks hash(Found file, Monitor monitor) {
        Hasher hasher = Hasher.withBlocks();
        Streams.copy(file.input(), hasher, file.stat().size(), monitor);
        Hasher.Result result = hasher.finish();
        file.assume(new Content.File(result.md5()));
        return result.blocks();
    }

    /** For each versioned file with enough of the blocks: the shared bytes as a part of the larger file. */
    private Map<Integer, Double> sharesOfBlocks(Blocks blocks, long size) {
        Map<Integer, BlockSet> sets = new HashMap<>();
        IntFunction<BlockSet> setOf = row -> sets.computeIfAbsent(row, this::blockSet);
        Map<Integer, Double> shares = new HashMap<>();
        for (Blocks.Block block : blocks.list()) {
            index.withBlock(block.md5(), row -> setOf.apply(row).digests().contains(block.md5()), MOST_CANDIDATES)
                    .forEach(row -> shares.merge(row, (double) block.length(), Double::sum));
        }
        shares.replaceAll(
                (row, common) -> common / Math.max(size, setOf.apply(row).bytes()));
        shares.values().removeIf(share -> share < LEAST_BLOCK_SHARE);
        return shares;
    }

    private BlockSet blockSet(int row) {
        Blocks blocks = blocksOf.apply(ledger.get(row));
        return new BlockSet(blocks.list().stream().map(Blocks.Block::md5).collect(Collectors.toSet()), blocks.size());
    }

    @Override
    public void close() {
        index.close();
    }
}
