package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads a manifest record by record and checks its structure. It remembers only the name maps. */
public final class ManifestReader {
    /** The last second of the year 9999. */
    private static final long EPOCH_LIMIT = 253_402_300_799L;

    private static final long ID_LIMIT = 0xffff_fffeL;
    private static final List<Tag> TAGS = List.of(Tag.values());

    private final FieldReader in;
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
        in = new FieldReader(source, stream);
        header = readHeader(in);
    }

    private static Item.Header readHeader(FieldReader in) {
        int signature = in.int8() == Tag.HEADER.code() ? in.int32() : 0;
        if (signature == Integer.reverseBytes(Tag.SIGNATURE)) {
            in.use(ByteOrder.BIG_ENDIAN);
        } else if (signature != Tag.SIGNATURE) {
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
        Item item = header;
        receiver.accept(item);
        while (!(item instanceof Item.Trailer)) {
            item = next();
            receiver.accept(item);
        }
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

    private Item next() {
        int code = in.int8();
        if (code >= TAGS.size()) {
            throw failure("The record type " + code + " is unknown.");
        }
        Tag tag = TAGS.get(code);
        require(checksums == null || fitsAmongChecksums(tag), "A checksum block is not closed.");
        return switch (tag) {
            case HEADER -> throw failure("There is a second header.");
            case FILTER -> rule();
            case USER -> name(tag, users);
            case GROUP -> name(tag, groups);
            case DIRECTORY_MARKER -> new Item.Marker(entry(tag));
            case DIRECTORY_START -> {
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
                yield entry(tag);
            }
            case CHECKSUMS -> readChecksums();
            case AGGREGATE -> {
                require(checksums != null, "An aggregate file stands outside any checksum block.");
                yield new Item.Aggregate(path());
            }
            case CHECKSUMS_END -> {
                require(checksums != null, "A checksum block ends that was not started.");
                checksums = null;
                yield new Item.ChecksumsEnd();
            }
            case TRAILER -> {
                require(directory == null, "The manifest is cut off inside a directory.");
                require(in.int32() == Tag.END_SIGNATURE, "The signature of the end marker is wrong.");
                require(in.atEnd(), "There is data after the end marker.");
                yield new Item.Trailer();
            }
        };
    }

    private boolean fitsAmongChecksums(Tag tag) {
        return switch (tag) {
            case FILE, HARD_LINK -> !checksumsUsed;
            case USER, GROUP, AGGREGATE, CHECKSUMS_END -> true;
            default -> false;
        };
    }

    private boolean has(Tag tag, Tag.Field field) {
        return tag.code() < header.flags().size()
                && tag.announces(header.flags().get(tag.code()), field);
    }

    private Rule rule() {
        require(!entriesBegun, "A filter comes after the first directory.");
        require(++rules <= Rule.LIMIT, "There are more than " + Rule.LIMIT + " filters.");
        int type = in.int8();
        require(type == 1 || type == 2, "The filter type " + type + " is unknown.");
        String pattern = in.string("pattern", Tag.NAME_LIMIT).toString();
        return in.checked(() -> new Rule(type == 1, pattern));
    }

    private Item.Name name(Tag tag, Map<Long, Owner> map) {
        long number = in.number("map number", Long.MAX_VALUE);
        Integer id = has(tag, Tag.Field.OWNER) ? Integer.valueOf((int) in.number("id", ID_LIMIT)) : null;
        Owner owner = new Owner(id, in.string("name", Tag.NAME_LIMIT).toString());
        map.put(number, owner);
        return new Item.Name(tag == Tag.GROUP, number, owner);
    }

    private Owner owner(String what, Map<Long, Owner> map) {
        long number = in.number("map number", Long.MAX_VALUE);
        Owner owner = map.get(number);
        if (owner == null) {
            throw failure("The " + what + " " + number + " is used before a map record defines it.");
        }
        return owner;
    }

    private Checksums readChecksums() {
        int blockSize = (int) in.number("block size", Checksums.BLOCK_SIZE_LIMIT);
        require(blockSize > 0, "The block size is 0.");
        long size = in.number("file size for this block size", (long) blockSize * Checksums.COUNT_LIMIT);
        Checksums read =
                new Checksums(blockSize, size, in.fixed((int) Math.ceilDiv(size, blockSize) * Checksums.WIDTH));
        checksums = read;
        checksumsUsed = false;
        return read;
    }

    /** All entry records have their fields in the same order, and differ in which they have. */
    private Listed entry(Tag tag) {
        entriesBegun = true;
        long mtime = header.epoch() + in.int32();
        Long serial = tag == Tag.HARD_LINK ? Long.valueOf(in.number("serial number", Long.MAX_VALUE)) : null;
        Integer bits = tag == Tag.DEVICE || has(tag, Tag.Field.MODE) ? Integer.valueOf(in.int16()) : null;
        Kind node = tag == Tag.DEVICE ? nodeKind(requireNonNull(bits)) : null;
        Owner user = has(tag, Tag.Field.OWNER) ? owner("user", users) : null;
        Owner group = has(tag, Tag.Field.OWNER) ? owner("group", groups) : null;
        Content content = node == null ? Content.DIRECTORY : node(node, in.number("device number", Long.MAX_VALUE));
        TreePath path = tag == Tag.DIRECTORY_MARKER || tag == Tag.DIRECTORY_START ? path() : child();
        long size = 0;
        if (tag == Tag.SYMLINK) {
            content = target(path.name());
        } else if (tag == Tag.FILE || tag == Tag.HARD_LINK) {
            size = in.number("file size", Long.MAX_VALUE);
            require(checksums == null || checksums.fileSize() == size, "The file size is not that of its checksums.");
            checksumsUsed = true;
            content = has(tag, Tag.Field.MD5)
                    ? new Content.File(Md5.ofDigest(in.fixed(16).array()))
                    : null;
        }
        Integer mode = bits == null ? null : Integer.valueOf(bits & 07777);
        return new Listed(
                path, content == null ? Kind.FILE : content.kind(), mtime, mode, user, group, size, content, serial);
    }

    private Kind nodeKind(int mode) {
        Kind kind = Kind.ofMode(mode);
        if (kind == null || !(kind.isDevice() || kind == Kind.FIFO)) {
            throw failure("The mode 0" + Integer.toOctalString(mode) + " is not that of a device or FIFO.");
        }
        return kind;
    }

    /** Takes Linux's {@code dev_t} apart. */
    private static Content node(Kind kind, long device) {
        int major = (int) ((device >>> 8 & 0xfff) | (device >>> 32 & 0xffff_f000L));
        int minor = (int) ((device & 0xff) | (device >>> 12 & 0xffff_ff00L));
        return kind == Kind.FIFO ? Content.FIFO : new Content.Device(kind, major, minor);
    }

    private TreePath child() {
        Bytes name = in.string("name", Tag.NAME_LIMIT);
        return in.checked(() -> requireNonNull(directory).child(name));
    }

    /** Other writers put "./" before a directory, or "/" after it. */
    private TreePath path() {
        String given = in.string("path", Tag.PATH_LIMIT).toString();
        String plain = given.length() > 1 && given.endsWith("/") ? given.substring(0, given.length() - 1) : given;
        return in.checked(() -> TreePath.of(plain.equals(".") ? "" : plain.replaceFirst("^\\./", "")));
    }

    private Content target(Bytes name) {
        int compression = in.int8();
        int shared = compression & 0x7f;
        require(shared <= lastTarget.length, "A link takes more of the previous link's target than there is.");
        ByteArrayOutputStream target = new ByteArrayOutputStream();
        target.write(lastTarget, 0, shared);
        target.writeBytes(in.string("link target", Tag.NAME_LIMIT).toArray());
        target.writeBytes(compression > 0x7f ? name.toArray() : new byte[0]);
        lastTarget = target.toByteArray();
        Bytes whole = Bytes.of(lastTarget);
        require(whole.length() <= Tag.NAME_LIMIT, "The link target is longer than " + Tag.NAME_LIMIT + " bytes.");
        require(whole.length() > 0 && whole.toString().indexOf(0) < 0, "The link target is empty or holds a NUL byte.");
        return new Content.Symlink(whole);
    }
}
