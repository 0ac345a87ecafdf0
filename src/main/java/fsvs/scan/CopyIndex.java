package fsvs.scan;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.posix.HostFiles;
import fsvs.posix.SystemFailure;
import fsvs.spool.Base;
import fsvs.spool.Encoder;
import fsvs.spool.Ledger;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.LongConsumer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Finds a ledger's versioned rows by inode, name, content or block. Each index is a sorted list of distinct numbers: the
 * hash of a key in the high half, a row in the low half.
 *
 * <p>An index is made when it is first searched, and kept in the spool for as long as the ledger stays the same. Its file
 * is a hint: one that cannot be trusted is made anew, and one that cannot be written or read is replaced by memory.
 */
final class CopyIndex implements AutoCloseable {
    private final Ledger ledger;
    private final Function<Tracked, Blocks> blocksOf;
    private final @Nullable Spool spool;
    private final Map<Table, SortedLongs> open = new EnumMap<>(Table.class);
    private boolean missesBlocks;

    /** The indexes. Each one's file has its name in lower case; F stands for all but directories, D for those. */
    enum Table {
        FINO,
        DINO,
        FNAME,
        DNAME,
        FMD5,
        FBLOCK;

        String fileName() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** @param spool null to keep the indexes in memory */
    CopyIndex(Ledger ledger, Function<Tracked, Blocks> blocksOf, @Nullable Spool spool) {
        this.ledger = ledger;
        this.blocksOf = blocksOf;
        this.spool = spool;
    }

    /** The first rows, in path order, that have this inode. They are directories if and only if {@code like} is. */
    List<Integer> withInode(Kind like, long inode, int most) {
        Table table = like == Kind.DIRECTORY ? Table.DINO : Table.FINO;
        return find(table, key(inode), row -> ledger.stampedInode(row) == inode, most);
    }

    /** Like {@link #withInode}, for rows that have this name. */
    List<Integer> withName(Kind like, Bytes name, int most) {
        Table table = like == Kind.DIRECTORY ? Table.DNAME : Table.FNAME;
        return find(table, name.toArray(), row -> ledger.name(row).equals(name), most);
    }

    List<Integer> withContent(Content content, int most) {
        return find(Table.FMD5, key(content), row -> base(row).content().equals(content), most);
    }

    /** @param holds whether a row's file really has the block, which only its {@code md5s} file can tell */
    List<Integer> withBlock(Md5 block, IntPredicate holds, int most) {
        return find(Table.FBLOCK, block.toArray(), holds, most);
    }

    private List<Integer> find(Table table, byte[] key, IntPredicate hasKey, int most) {
        SortedLongs index = open.computeIfAbsent(table, this::load);
        try {
            return search(index, key, hasKey, most);
        } catch (Failure perhapsUnreadable) {
            index.close();
            SortedLongs inMemory = SortedLongs.inMemory(to -> produce(table, to));
            open.put(table, inMemory);
            return search(inMemory, key, hasKey, most);
        }
    }

    /** Keys may share a hash, so each row that the index gives is checked against the ledger. */
    private List<Integer> search(SortedLongs index, byte[] key, IntPredicate hasKey, int most) {
        long first = entry(key, 0);
        List<Integer> rows = new ArrayList<>();
        for (int at = index.ceiling(first); at < index.size() && rows.size() < most; at++) {
            long row = index.get(at) - first;
            if (row < 0 || row >= ledger.size()) {
                break;
            }
            if (ledger.isVersioned((int) row) && hasKey.test((int) row)) {
                rows.add((int) row);
            }
        }
        return rows;
    }

    private SortedLongs load(Table table) {
        Optional<SortedLongs> stored = spool == null ? Optional.empty() : stored(table, spool.file(table.fileName()));
        return stored.orElseGet(() -> SortedLongs.inMemory(to -> produce(table, to)));
    }

    private Optional<SortedLongs> stored(Table table, String path) {
        byte[] heading = heading(table);
        return IndexFile.open(path, heading).or(() -> madeAnew(table, path, heading));
    }

    private Optional<SortedLongs> madeAnew(Table table, String path, byte[] heading) {
        try {
            IndexFile.write(path, heading, to -> produce(table, to));
            Optional<SortedLongs> index = IndexFile.open(path, heading);
            if (table == Table.FBLOCK && missesBlocks) {
                // This index lacks some files' blocks. If kept, it would miss them even once their md5s are back.
                HostFiles.remove(path);
            }
            return index;
        } catch (SystemFailure unwritable) {
            return Optional.empty();
        }
    }

    private byte[] heading(Table table) {
        byte[] line = new SealedFile(table.fileName(), 1, "Remove it.").firstLine();
        return ByteBuffer.allocate(line.length + Long.BYTES + 2 * Integer.BYTES)
                .put(line)
                .putLong(ledger.header().generation())
                .putInt(ledger.size())
                .putInt(ledger.checksum())
                .array();
    }

    private void produce(Table table, LongConsumer to) {
        boolean wantsDirectories = table == Table.DINO || table == Table.DNAME;
        // Row 0 is the root, which is nobody's source.
        for (int row = 1; row < ledger.size(); row++) {
            if (ledger.isVersioned(row) && (ledger.kind(row) == Kind.DIRECTORY) == wantsDirectories) {
                produce(table, row, to);
            }
        }
    }

    private void produce(Table table, int row, LongConsumer to) {
        switch (table) {
            case FINO, DINO -> to.accept(entry(key(ledger.stampedInode(row)), row));
            case FNAME, DNAME -> to.accept(entry(ledger.name(row).toArray(), row));
            case FMD5 -> to.accept(entry(key(base(row).content()), row));
            case FBLOCK -> produceBlocks(row, to);
        }
    }

    private void produceBlocks(int row, LongConsumer to) {
        if (base(row).blocks() != 0) {
            Blocks blocks = blocksOf.apply(ledger.get(row));
            missesBlocks |= blocks.isEmpty();
            blocks.list().stream()
                    .mapToLong(block -> entry(block.md5().toArray(), row))
                    .distinct()
                    .forEach(to);
        }
    }

    private Base base(int row) {
        return requireNonNull(ledger.base(row));
    }

    private static byte[] key(long inode) {
        return ByteBuffer.allocate(Long.BYTES).putLong(inode).array();
    }

    private static byte[] key(Content content) {
        return new Encoder().content(content).toArray();
    }

    private static long entry(byte[] key, int row) {
        CRC32C hash = new CRC32C();
        hash.update(key);
        return (hash.getValue() << Integer.SIZE) + row;
    }

    @Override
    public void close() {
        open.values().forEach(SortedLongs::close);
        open.clear();
    }
}
