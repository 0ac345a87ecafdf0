package fsvs.disk;

import static java.util.Objects.requireNonNull;

import fsvs.content.Hasher;
import fsvs.content.Holes;
import fsvs.content.Streams;
import fsvs.posix.Directory;
import fsvs.posix.Handle;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** An entry as {@code stat} saw it. Its attributes and content are read when first asked for, so after its stamp was taken. */
public final class Found {
    private final Disk disk;
    private final TreePath path;
    private final Stat stat;
    private final Stamp stamp;
    private @Nullable Metadata metadata;
    private @Nullable Content content;

    /** The entry vanished or changed its type between {@code stat} and reading it. */
    public static final class Vanished extends Failure {
        private static final long serialVersionUID = 1L;

        Vanished(TreePath path) {
            super("\"" + path.dotted() + "\" changed while it was read; run the command again.");
        }
    }

    Found(Disk disk, TreePath path, Stat stat, Stamp stamp) {
        this.disk = disk;
        this.path = path;
        this.stat = stat;
        this.stamp = stamp;
    }

    public TreePath path() {
        return path;
    }

    public Stat stat() {
        return stat;
    }

    public Stamp stamp() {
        return stamp;
    }

    public Kind kind() {
        return requireNonNull(stat.kind());
    }

    public boolean isDirectory() {
        return stat.isDirectory();
    }

    public Entry entry() {
        return entry(Monitor.SILENT);
    }

    public Entry entry(Monitor monitor) {
        return new Entry(path, content(monitor), metadata());
    }

    /** Reads all but a file's bytes now, so that later calls cannot fail. */
    public void load() {
        metadata = metadata().with(Attribute.HARD_LINK, null);
        content = kind() == Kind.FILE ? content : content();
    }

    public Metadata metadata() {
        if (metadata == null) {
            try (Handle handle = disk.open(path, kind())) {
                if (handle == null) {
                    throw new Vanished(path);
                }
                readMetadata(handle);
            }
        }
        return requireNonNull(metadata).with(Attribute.HARD_LINK, disk.links().tokenOf(stat));
    }

    Found readMetadata(Handle handle) {
        Fidelity fidelity = disk.fidelity();
        SortedMap<Attribute, Bytes> attributes = new TreeMap<>();
        if (fidelity.xattrs() || fidelity.acls()) {
            handle.xattrs().read().forEach((name, value) -> attributes.put(Attribute.xattr(name), value));
        }
        if ((stat.flags() & Stat.IMMUTABLE) != 0) {
            attributes.put(Attribute.IMMUTABLE, Bytes.EMPTY);
        }
        if ((stat.flags() & Stat.APPEND_ONLY) != 0) {
            attributes.put(Attribute.APPEND_ONLY, Bytes.EMPTY);
        }
        if (fidelity.sparse()
                && kind() == Kind.FILE
                && stat.allocated() < stat.size()
                && handle instanceof OpenFile file) {
            attributes.compute(Attribute.HOLES, (key, none) -> Holes.of(file, stat.size()));
        }
        metadata = fidelity.filter(new Metadata(stat.permissions(), stat.uid(), stat.gid(), stat.mtime(), attributes));
        return this;
    }

    /** The content; a file is hashed unless {@link #assume} was called. */
    public Content content() {
        return content(Monitor.SILENT);
    }

    /** As {@link #content()}, for a first look at a file: hashing it shows as progress, and can be cancelled. */
    public Content content(Monitor monitor) {
        Content known = content == null ? readContent(monitor) : content;
        content = known;
        return known;
    }

    /** Whether {@link #content} can answer without reading a file. */
    public boolean isContentAtHand() {
        return content != null || kind() != Kind.FILE;
    }

    /** Supplies content that is proven in some other way. */
    public void assume(Content proven) {
        content = proven;
    }

    /** The content as it is now. */
    public Content readContent() {
        return readContent(Monitor.SILENT);
    }

    private Content readContent(Monitor monitor) {
        return switch (kind()) {
            case DIRECTORY -> Content.DIRECTORY;
            case FIFO -> Content.FIFO;
            case CHAR_DEVICE, BLOCK_DEVICE -> new Content.Device(kind(), stat.rdevMajor(), stat.rdevMinor());
            case SYMLINK -> {
                Directory parent = disk.directory(path.parent());
                Bytes target = parent == null ? null : parent.readLink(path.name());
                if (target == null) {
                    throw new Vanished(path);
                }
                yield new Content.Symlink(target);
            }
            case FILE -> {
                Hasher hasher = Hasher.plain();
                Streams.copy(input(), hasher, stat.size(), monitor);
                yield new Content.File(hasher.finish().md5());
            }
        };
    }

    public OpenFile openFile() {
        OpenFile file = disk.openFile(path);
        if (file == null) {
            throw new Vanished(path);
        }
        return file;
    }

    /** The bytes of a file, up to the size that {@code stat} saw. */
    public InputStream input() {
        return openFile().input(stat.size());
    }
}
