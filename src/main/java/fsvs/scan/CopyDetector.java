package fsvs.scan;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.spool.Ledger;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;

/** Guesses which versioned entries the new ones were copied or renamed from. */
public final class CopyDetector {
    /** A key that many entries share says little, so only this many of them are kept. */
    private static final int MOST_CANDIDATES = 32;

    private static final double LEAST_BLOCK_SHARE = 0.1;

    private final Map<Object, List<Tracked>> index = new HashMap<>();
    private final Map<TreePath, Integer> childCounts = new HashMap<>();
    private final Map<TreePath, Long> blockSizes = new HashMap<>();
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

    private record Key(Clue clue, boolean directory, Object value) {}

    /** @param readFiles whether new files are hashed */
    public CopyDetector(Ledger ledger, Scan scan, Function<Tracked, Blocks> blocksOf, boolean readFiles) {
        this.readFiles = readFiles;
        for (Tracked record : ledger.subtree(TreePath.ROOT)) {
            if (record.isVersioned() && !record.path().isRoot()) {
                remember(record, ledger, readFiles ? blocksOf.apply(record) : Blocks.NONE);
            }
        }
        for (Change change : scan.changes().values()) {
            if (change.has(Delta.NEW)) {
                newChildren
                        .computeIfAbsent(change.path().parent(), key -> new ArrayList<>())
                        .add(change.path().name());
            }
        }
    }

    private void remember(Tracked record, Ledger ledger, Blocks blocks) {
        Content content = requireNonNull(record.base()).content();
        boolean directory = content.kind() == Kind.DIRECTORY;
        TreePath parent = record.path().parent();
        add(new Key(Clue.INODE, directory, record.stamp().inode()), record);
        add(new Key(Clue.NAME, directory, record.path().name()), record);
        if (!directory) {
            add(new Key(Clue.MD5, false, content), record);
        }
        if (!parent.isRoot()) {
            add(new Key(Clue.DIRLIST, true, record.path().name()), requireNonNull(ledger.find(parent)));
        }
        childCounts.merge(parent, 1, Integer::sum);
        blocks.list().stream()
                .map(Blocks.Block::md5)
                .distinct()
                .forEach(md5 -> add(new Key(Clue.MANBER, false, md5), record));
        if (!blocks.isEmpty()) {
            blockSizes.put(record.path(), blocks.size());
        }
    }

    private void add(Key key, Tracked record) {
        List<Tracked> records = index.computeIfAbsent(key, absent -> new ArrayList<>(1));
        if (records.size() < MOST_CANDIDATES) {
            records.add(record);
        }
    }

    /** The released form, without progress; it stays for other programs. */
    public List<Match> sourcesOf(Found entry) {
        return sourcesOf(entry, Monitor.SILENT);
    }

    /** The possible sources of a new entry, in path order. */
    public List<Match> sourcesOf(Found entry, Monitor monitor) {
        SortedMap<TreePath, Match> matches = new TreeMap<>();
        boolean directory = entry.isDirectory();
        credit(matches, new Key(Clue.INODE, directory, entry.stat().inode()), 1);
        credit(matches, new Key(Clue.NAME, directory, entry.path().name()), 1);
        if (directory) {
            List<Bytes> names = newChildren.getOrDefault(entry.path(), List.of());
            names.forEach(name -> credit(matches, new Key(Clue.DIRLIST, true, name), 1));
            matches.forEach((path, match) -> match.clues()
                    .computeIfPresent(
                            Clue.DIRLIST,
                            (clue, common) -> common / (names.size() + childCounts.getOrDefault(path, 0) - common)));
        } else if (readFiles && entry.stat().size() > 0) {
            creditContent(matches, entry, monitor);
        }
        matches.values().removeIf(match -> match.clues().isEmpty());
        return List.copyOf(matches.values());
    }

    private void creditContent(SortedMap<TreePath, Match> matches, Found entry, Monitor monitor) {
        if (entry.kind() == Kind.FILE) {
            Hasher hasher = Hasher.withBlocks();
            Streams.copy(entry.input(), hasher, entry.stat().size(), monitor);
            Hasher.Result result = hasher.finish();
            entry.assume(new Content.File(result.md5()));
            result.blocks()
                    .list()
                    .forEach(block -> credit(matches, new Key(Clue.MANBER, false, block.md5()), block.length()));
        }
        credit(matches, new Key(Clue.MD5, false, entry.content()), 1);
        matches.forEach((path, match) -> match.clues().computeIfPresent(Clue.MANBER, (clue, common) -> {
            double share = common / Math.max(entry.stat().size(), blockSizes.getOrDefault(path, 0L));
            return share < LEAST_BLOCK_SHARE || match.clues().containsKey(Clue.MD5) ? null : share;
        }));
    }

    private void credit(SortedMap<TreePath, Match> matches, Key key, double amount) {
        for (Tracked source : index.getOrDefault(key, List.of())) {
            matches.computeIfAbsent(source.path(), path -> new Match(source, new EnumMap<>(Clue.class)))
                    .clues()
                    .merge(key.clue(), amount, Double::sum);
        }
    }
}
