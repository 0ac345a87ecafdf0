package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.internal.sync.manifest.encoding.FieldReader;
import fsvs.internal.sync.manifest.encoding.ManifestBody;
import fsvs.internal.sync.manifest.encoding.RecordType;
import fsvs.posix.OpenFile;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a manifest record by record and checks its structure. Whoever wrote it, the records are passed on in the order of
 * the format's description: what the {@link ManifestExtension} says comes where it applies, and checksums come before their file.
 */
public final class ManifestReader {
    /** The last second of the year 9999. */
    private static final long EPOCH_LIMIT = 253_402_300_799L;

    /** A header with more flag words than the format's description has is from the dsync program, or written for it. */
    private static final int DESCRIBED_FLAG_WORDS = 12;

    private static final List<RecordType> TAGS = List.of(RecordType.values());

    private final String source;
    private final @Nullable OpenFile file;
    private final FieldReader in;
    private final int[] flags = new int[TAGS.size()];
    private final Deque<Item> ready = new ArrayDeque<>();
    private @Nullable ManifestExtension extension;
    private final Item.Header header;
    private final Map<Long, Owner> users = new HashMap<>();
    private final Map<Long, Owner> groups = new HashMap<>();
    private @Nullable TreePath directory;
    private @Nullable Checksums checksums;
    private boolean checksumsUsed;
    private boolean entriesBegun;
    private int rules;
    private byte[] lastTarget = new byte[0];

    /** Reads the header. The caller closes the stream. */
    public ManifestReader(String source, InputStream stream) {
        this(source, stream, /* file= */ null);
    }

    private ManifestReader(String source, InputStream stream, @Nullable OpenFile file) {
        this.source = source;
        this.file = file;
        in = new FieldReader(source, stream, 0);
        header = readHeader(in);
        Arrays.setAll(flags, tag -> tag < header.flags().size() ? header.flags().get(tag) : 0);
    }

    /** Reads a file's header. If the file is regular, its extension is read in place, without a temporary copy. */
    public static ManifestReader of(OpenFile file) {
        return new ManifestReader(
                file.path(), file.sequentialInput(), file.stat().kind() == Kind.FILE ? file : null);
    }

    private static Item.Header readHeader(FieldReader in) {
        int signature = in.int8() == RecordType.HEADER.code() ? in.int32() : 0;
        if (signature == Integer.reverseBytes(RecordType.SIGNATURE)) {
            in.use(ByteOrder.BIG_ENDIAN);
        } else if (signature != RecordType.SIGNATURE) {
            throw in.failure("The signature is wrong, so this is not a DSync file list.");
        }
        int major = in.int16();
        if (major != 0) {
            throw in.failure("The format version " + major + " is unknown; only version 0 can be read.");
        }
        int minor = in.int16();
        long epoch = in.number("epoch", EPOCH_LIMIT);
        List<Integer> flags = new ArrayList<>();
        for (int tag = 0, count = in.int8(); tag < count; tag++) {
            flags.add(in.int32());
            int unknown = tag < TAGS.size() ? TAGS.get(tag).unknownAmong(flags.getLast()) : 0;
            if (unknown != 0) {
                throw in.failure(
                        "The flag 0x" + Integer.toHexString(unknown) + " of record type " + tag + " is unknown.");
            }
        }
        return new Item.Header(in.order(), major, minor, epoch, List.copyOf(flags));
    }

    /** Passes every record, from the header to the trailer. */
    public void forEach(Consumer<Item> receiver) {
        receiver.accept(header);
        if ((flags[RecordType.TRAILER.code()] & RecordType.HAS_EXTENSION) == 0) {
            passRecords(receiver);
            return;
        }
        try (ManifestBody rest = file == null ? ManifestBody.copiedFrom(in) : ManifestBody.within(file)) {
            extension = ManifestExtension.read(source, rest, in);
            ready.addAll(extension.rules);
            passRecords(receiver);
        }
    }

    private void passRecords(Consumer<Item> receiver) {
        Item last;
        do {
            last = next();
            while (!ready.isEmpty()) {
                receiver.accept(ready.removeFirst());
            }
            receiver.accept(last);
        } while (!(last instanceof Item.Trailer));
    }

    /** Whether a directory's record in its parent's block says more than the one that opens or announces its own. */
    boolean parentSaysMore(RecordType tag) {
        return (flags[RecordType.DIRECTORY.code()] & ~flags[tag.code()]) != 0;
    }

    /** The dsync program lists every name of a file as a file of its own, so its lists say nothing about hard links. */
    boolean knowsHardLinks() {
        return extension != null || header.flags().size() <= DESCRIBED_FLAG_WORDS;
    }

    /** A failure at the field that was read last. */
    Failure failure(String cause) {
        return in.failure(cause);
    }

    private void require(boolean condition, String cause) {
        if (!condition) {
            throw failure(cause);
        }
    }

    /** Reads one record. What must be passed on before it is left in {@link #ready}. */
    private Item next() {
        int code = in.int8();
        if (code >= TAGS.size()) {
            throw failure("The record type " + code + " is unknown.");
        }
        RecordType tag = TAGS.get(code);
        require(checksums == null || fitsAmongChecksums(tag), "A checksum block is not closed.");
        return switch (tag) {
            case HEADER -> throw failure("There is a second header.");
            case FILTER -> rule();
            case USER -> name(tag, users);
            case GROUP -> name(tag, groups);
            case DIRECTORY_MARKER -> {
                endImpliedBlock();
                yield new Item.Marker(entry(tag));
            }
            case DIRECTORY_START -> {
                endImpliedBlock();
                Listed started = entry(tag);
                directory = started.path();
                yield new Item.Start(started);
            }
            case DIRECTORY_END -> {
                require(directory != null, "A directory ends that was not started.");
                directory = null;
                yield new Item.End();
            }
            case FILE, HARD_LINK, SYMLINK, DEVICE, DIRECTORY -> {
                require(directory != null, "An entry stands outside any directory.");
                yield withTrailingChecksums(entry(tag));
            }
            case CHECKSUMS -> {
                checksums = readChecksums(Checksums.Style.LEADING);
                checksumsUsed = false;
                yield checksums;
            }
            case AGGREGATE -> {
                require(checksums != null, "An aggregate file stands outside any checksum block.");
                yield new Item.Aggregate(in.path());
            }
            case CHECKSUMS_END -> {
                require(checksums != null, "A checksum block ends that was not started.");
                checksums = null;
                yield new Item.ChecksumsEnd();
            }
            case TRAILER -> {
                endImpliedBlock();
                require(in.int32() == RecordType.END_SIGNATURE, "The signature of the end marker is wrong.");
                require(in.atEnd(), "There is data after the end marker.");
                yield new Item.Trailer();
            }
        };
    }

    private void endImpliedBlock() {
        if (extension != null && directory != null) {
            ready.add(new Item.End());
            directory = null;
        }
    }

    private Item withTrailingChecksums(Listed entry) {
        if (entry.kind() != Kind.FILE
                || checksums != null
                || header.flags().size() <= DESCRIBED_FLAG_WORDS
                || in.peek() != RecordType.CHECKSUMS.code()) {
            return entry;
        }
        in.int8();
        Checksums sums = readChecksums(Checksums.Style.TRAILING);
        require(sums.fileSize() == entry.size(), "The file size is not that of its checksums.");
        ready.add(sums);
        ready.add(entry);
        if (extension != null && !extension.aggregates.contains(entry.path())) {
            extension.aggregates.forEach(path -> ready.add(new Item.Aggregate(path)));
        }
        return new Item.ChecksumsEnd();
    }

    private boolean fitsAmongChecksums(RecordType tag) {
        return switch (tag) {
            case FILE, HARD_LINK -> !checksumsUsed;
            case USER, GROUP, AGGREGATE, CHECKSUMS_END -> true;
            default -> false;
        };
    }

    private boolean has(RecordType tag, RecordType.Field field) {
        return tag.announces(flags[tag.code()], field);
    }

    private Rule rule() {
        require(!entriesBegun, "A filter comes after the first directory.");
        return Rule.read(in, rules++);
    }

    private Item.Name name(RecordType tag, Map<Long, Owner> map) {
        long number = in.number("map number", Long.MAX_VALUE);
        Integer id = has(tag, RecordType.Field.OWNER)
                ? Integer.valueOf((int) in.number("id", ManifestExtension.ID_LIMIT))
                : null;
        Owner owner = new Owner(id, in.string("name", RecordType.NAME_LIMIT).toString());
        map.put(number, owner);
        return new Item.Name(tag == RecordType.GROUP, number, owner);
    }

    private Owner owner(RecordType tag, Map<Long, Owner> map) {
        long number = in.number("map number", Long.MAX_VALUE);
        Owner owner = map.get(number);
        if (owner != null) {
            return owner;
        }
        List<Owner> inExtension =
                extension == null ? List.of() : tag == RecordType.USER ? extension.users : extension.groups;
        if (number >= inExtension.size()) {
            throw failure("The " + (tag == RecordType.USER ? "user " : "group ") + number
                    + " is used before a map record defines it.");
        }
        owner = inExtension.get((int) number);
        map.put(number, owner);
        ready.add(new Item.Name(tag == RecordType.GROUP, number, owner));
        return owner;
    }

    private Checksums readChecksums(Checksums.Style style) {
        int blockSize = (int) in.number("block size", Checksums.BLOCK_SIZE_LIMIT);
        require(blockSize > 0, "The block size is 0.");
        long size = in.number("file size for this block size", (long) blockSize * Checksums.COUNT_LIMIT);
        return new Checksums(blockSize, size, in.fixed((int) Math.ceilDiv(size, blockSize) * Checksums.WIDTH), style);
    }

    /** All entry records have their fields in the same order, and differ in which they have. */
    private Listed entry(RecordType tag) {
        entriesBegun = true;
        long mtime = header.epoch() + in.int32();
        Long serial = tag == RecordType.HARD_LINK ? Long.valueOf(in.number("serial number", Long.MAX_VALUE)) : null;
        Integer bits = tag == RecordType.DEVICE || has(tag, RecordType.Field.MODE) ? Integer.valueOf(in.int16()) : null;
        Kind node = tag == RecordType.DEVICE ? nodeKind(requireNonNull(bits)) : null;
        Owner user = has(tag, RecordType.Field.OWNER) ? owner(RecordType.USER, users) : null;
        Owner group = has(tag, RecordType.Field.OWNER) ? owner(RecordType.GROUP, groups) : null;
        Content content =
                tag == RecordType.DEVICE ? node(node, in.number("device number", Long.MAX_VALUE)) : Content.DIRECTORY;
        TreePath path = tag == RecordType.DIRECTORY_MARKER || tag == RecordType.DIRECTORY_START ? in.path() : child();
        long size = 0;
        if (tag == RecordType.SYMLINK) {
            content = target(path.name());
        } else if (tag == RecordType.FILE || tag == RecordType.HARD_LINK) {
            size = in.number("file size", Long.MAX_VALUE);
            require(checksums == null || checksums.fileSize() == size, "The file size is not that of its checksums.");
            checksumsUsed = true;
            content = has(tag, RecordType.Field.MD5) ? new Content.File(in.md5()) : null;
            serial = extension == null || extension.serials.isEmpty() ? serial : extension.serials.get(path);
        }
        Integer mode = bits == null ? null : Integer.valueOf(bits & 07777);
        Kind kind = content != null ? content.kind() : tag == RecordType.DEVICE ? Kind.FIFO : Kind.FILE;
        return new Listed(path, kind, mtime, mode, user, group, size, content, serial);
    }

    /** Null for a mode without type bits, as the dsync program writes it. */
    private @Nullable Kind nodeKind(int mode) {
        if (mode <= 07777) {
            return null;
        }
        Kind kind = Kind.ofMode(mode);
        if (kind == null || !(kind.isDevice() || kind == Kind.FIFO)) {
            throw failure("The mode 0" + Integer.toOctalString(mode) + " is not that of a device or FIFO.");
        }
        return kind;
    }

    /** Takes Linux's {@code dev_t} apart. */
    private static @Nullable Content node(@Nullable Kind kind, long device) {
        if (kind == null) {
            return null;
        }
        int major = (int) ((device >>> 8 & 0xfff) | (device >>> 32 & 0xffff_f000L));
        int minor = (int) ((device & 0xff) | (device >>> 12 & 0xffff_ff00L));
        return kind == Kind.FIFO ? Content.FIFO : new Content.Device(kind, major, minor);
    }

    private TreePath child() {
        Bytes name = in.string("name", RecordType.NAME_LIMIT);
        return in.checked(() -> requireNonNull(directory).child(name));
    }

    private Content target(Bytes name) {
        int compression = in.int8();
        int shared = compression & 0x7f;
        require(shared <= lastTarget.length, "A link takes more of the previous link's target than there is.");
        ByteArrayOutputStream target = new ByteArrayOutputStream();
        target.write(lastTarget, 0, shared);
        target.writeBytes(in.string("link target", RecordType.NAME_LIMIT).toArray());
        target.writeBytes(compression > 0x7f ? name.toArray() : new byte[0]);
        lastTarget = target.toByteArray();
        Bytes whole = Bytes.of(lastTarget);
        require(
                whole.length() <= RecordType.NAME_LIMIT,
                "The link target is longer than " + RecordType.NAME_LIMIT + " bytes.");
        require(whole.length() > 0 && whole.toString().indexOf(0) < 0, "The link target is empty or holds a NUL byte.");
        return new Content.Symlink(whole);
    }
}
