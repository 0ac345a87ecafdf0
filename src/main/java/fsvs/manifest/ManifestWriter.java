package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Streams;
import fsvs.posix.Directory;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Encodes records as the dsync program does, least significant byte first, with every optional field. */
final class ManifestWriter {
    /** Fixed, so that equal trees give equal manifests. The times that fit run from 1965 to 2101. */
    private static final long EPOCH = 2_000_000_000L;

    private static final int MINOR_VERSION = 1;
    private static final int FLAG_WORDS = 12;
    private static final int BUFFER = 64 * 1024;

    private final OutputStream destination;
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final Map<Owner, Integer> users = new HashMap<>();
    private final Map<Owner, Integer> groups = new HashMap<>();
    private byte[] lastTarget = new byte[0];

    ManifestWriter(OutputStream destination, List<Rule> rules) {
        this.destination = destination;
        if (rules.size() > Rule.LIMIT) {
            throw new Failure("A manifest holds at most " + Rule.LIMIT + " filters.");
        }
        tag(Tag.HEADER);
        fixed(Tag.SIGNATURE, 4);
        fixed(0, 2);
        fixed(MINOR_VERSION, 2);
        number(EPOCH);
        fixed(FLAG_WORDS, 1);
        Stream.of(Tag.values()).limit(FLAG_WORDS).forEach(tag -> fixed(tag.allFlags(), 4));
        for (Rule rule : rules) {
            tag(Tag.FILTER);
            fixed(rule.includes() ? 1 : 2, 1);
            string(Bytes.of(rule.pattern()), Tag.NAME_LIMIT);
        }
    }

    void start(Listed directory) {
        // The format does not say whether compression reaches across directories, so it is not relied on.
        lastTarget = new byte[0];
        common(Tag.DIRECTORY_START, directory);
        string(directory.path().bytes(), Tag.PATH_LIMIT);
    }

    void end() {
        tag(Tag.DIRECTORY_END);
    }

    /** A child of the directory that was started. */
    void entry(Listed entry) {
        Bytes name = entry.path().name();
        switch (requireNonNull(entry.content())) {
            case Content.Directory _ -> {
                common(Tag.DIRECTORY, entry);
                string(name, Tag.NAME_LIMIT);
            }
            case Content.File(Md5 md5) -> {
                common(entry.serial() == null ? Tag.FILE : Tag.HARD_LINK, entry);
                string(name, Tag.NAME_LIMIT);
                number(entry.size());
                out.writeBytes(md5.toArray());
            }
            case Content.Symlink(Bytes target) -> {
                common(Tag.SYMLINK, entry);
                string(name, Tag.NAME_LIMIT);
                target(target.toArray(), name.toArray());
            }
            case Content.Device device -> node(entry, Directory.deviceNumber(device.major(), device.minor()));
            case Content.Fifo _ -> node(entry, 0);
        }
    }

    private void node(Listed entry, long device) {
        common(Tag.DEVICE, entry);
        number(device);
        string(entry.path().name(), Tag.NAME_LIMIT);
    }

    private void common(Tag tag, Listed entry) {
        long time = entry.mtime() - EPOCH;
        if (time != (int) time) {
            throw new Failure("The mtime of \"" + entry.path().dotted()
                    + "\" is not between 1965 and 2101, so a manifest cannot hold it. Touch or exclude the entry.");
        }
        int user = define(Tag.USER, users, requireNonNull(entry.user()));
        int group = define(Tag.GROUP, groups, requireNonNull(entry.group()));
        tag(tag);
        fixed((int) time, 4);
        if (tag == Tag.HARD_LINK) {
            number(requireNonNull(entry.serial()));
        }
        if (tag != Tag.SYMLINK) {
            fixed(
                    requireNonNull(entry.mode())
                            | (tag == Tag.DEVICE ? entry.kind().typeBits() : 0),
                    2);
        }
        number(user);
        number(group);
    }

    private int define(Tag tag, Map<Owner, Integer> map, Owner owner) {
        Integer known = map.putIfAbsent(owner, map.size());
        if (known != null) {
            return known;
        }
        tag(tag);
        number(map.size() - 1);
        number(Integer.toUnsignedLong(requireNonNull(owner.id())));
        string(Bytes.of(owner.name()), Tag.NAME_LIMIT);
        return map.size() - 1;
    }

    private void target(byte[] target, byte[] name) {
        int stem = target.length - name.length;
        boolean endsInName = stem >= 0 && Arrays.equals(target, stem, target.length, name, 0, name.length);
        int end = endsInName ? stem : target.length;
        int mismatch = Arrays.mismatch(target, lastTarget);
        int shared = Math.min(Math.min(0x7f, end), mismatch < 0 ? end : mismatch);
        fixed(shared | (endsInName ? 0x80 : 0), 1);
        string(Bytes.of(target, shared, end), Tag.NAME_LIMIT);
        lastTarget = target;
    }

    /** Opens a checksum block. The sink takes the file's bytes, and is closed before the file's own record. */
    ByteSink checksums(int blockSize, long fileSize) {
        tag(Tag.CHECKSUMS);
        number(blockSize);
        number(fileSize);
        return new ByteSink() {
            private final byte[] block = new byte[blockSize];
            private final MessageDigest digest = Md5.newDigest();
            private int filled;

            @Override
            public void write(byte[] bytes, int offset, int length) {
                for (int done = 0; done < length; ) {
                    int count = Math.min(length - done, blockSize - filled);
                    System.arraycopy(bytes, offset + done, block, filled, count);
                    filled += count;
                    done += count;
                    if (filled == blockSize) {
                        endBlock();
                    }
                }
            }

            private void endBlock() {
                fixed(Checksums.weakSum(block, 0, filled), 4);
                digest.update(block, 0, filled);
                out.writeBytes(digest.digest());
                filled = 0;
                drain(BUFFER);
            }

            @Override
            public void close() {
                if (filled > 0) {
                    endBlock();
                }
            }
        };
    }

    void endChecksums(Collection<TreePath> aggregates) {
        for (TreePath path : aggregates) {
            tag(Tag.AGGREGATE);
            string(path.bytes(), Tag.PATH_LIMIT);
        }
        tag(Tag.CHECKSUMS_END);
    }

    void finish() {
        tag(Tag.TRAILER);
        fixed(Tag.END_SIGNATURE, 4);
        drain(0);
    }

    private void tag(Tag tag) {
        drain(BUFFER);
        out.write(tag.code());
    }

    private void drain(int threshold) {
        if (out.size() >= threshold) {
            Streams.write(destination, out.toByteArray());
            out.reset();
        }
    }

    private void fixed(int value, int width) {
        for (int i = 0; i < width; i++) {
            out.write(value >>> (8 * i));
        }
    }

    private void number(long value) {
        long rest = value;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            out.write((int) rest | 0x80);
        }
        out.write((int) rest);
    }

    private void string(Bytes text, int limit) {
        if (text.length() > limit) {
            throw new Failure("\"" + Bytes.of(text.toArray(), 0, 60) + "...\" is longer than the " + limit
                    + " bytes that a manifest holds.");
        }
        number(text.length());
        out.writeBytes(text.toArray());
    }
}
