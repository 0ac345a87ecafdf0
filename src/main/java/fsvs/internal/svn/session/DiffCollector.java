package fsvs.internal.svn.session;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.NameCodec;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNProperty;
import org.tmatesoft.svn.core.SVNPropertyValue;

/** Collects what Subversion reports between two trees, texts left out. */
public final class DiffCollector extends TreeEditor {
    private final NameCodec names;
    private final Monitor monitor;
    private final Deque<Item> directories = new ArrayDeque<>();
    private final Map<String, Item> files = new HashMap<>();
    private final Set<TreePath> deleted = new TreeSet<>();
    private final Consumer<Item> finished;
    private final boolean fromNothing;

    /** One node that was added or opened. A null property value is a removal. */
    public static final class Item {
        private final TreePath path;
        private final boolean directory;
        private final boolean added;
        private final Map<String, @Nullable Bytes> properties = new HashMap<>();
        private boolean changed;
        private @Nullable Md5 stored;

        Item(TreePath path, boolean directory, boolean added) {
            this.path = path;
            this.directory = directory;
            this.added = added;
            this.changed = added;
        }

        public TreePath path() {
            return path;
        }

        public boolean isDirectory() {
            return directory;
        }

        public boolean isAdded() {
            return added;
        }

        /** The MD5 of the text, if it was reported. */
        @Nullable
        public Md5 stored() {
            return stored;
        }

        public Map<String, Bytes> applyTo(Map<String, Bytes> old) {
            Map<String, Bytes> all = new HashMap<>(old);
            properties.forEach((name, value) -> all.compute(name, (key, was) -> value));
            return all;
        }

        private void set(String name, @Nullable SVNPropertyValue value) {
            boolean regular = SVNProperty.isRegularProperty(name);
            changed |= regular;
            if (regular || name.equals(MetadataCodec.COMMIT_DATE)) {
                properties.put(name, value == null ? null : Bytes.of(SVNPropertyValue.getPropertyAsBytes(value)));
            }
        }
    }

    /** @param fromNothing whether the report said that nothing is known, so that the root too arrives whole */
    public DiffCollector(NameCodec names, Monitor monitor, boolean fromNothing, Consumer<Item> finished) {
        this.names = names;
        this.monitor = monitor;
        this.fromNothing = fromNothing;
        this.finished = finished;
    }

    public Set<TreePath> deleted() {
        return deleted;
    }

    /** Decodes a child's path. A name with a slash is refused, since it would lead into another directory. */
    private TreePath child(String stored) {
        TreePath path = names.decode(stored);
        if (path.isRoot() || !path.parent().equals(directories.getLast().path)) {
            throw new Failure("Refusing the name \"" + OsText.printable(stored, "")
                    + "\" from the repository: it is not in its directory.");
        }
        return path;
    }

    @Override
    public void openRoot(long revision) {
        directories.add(new Item(TreePath.ROOT, true, fromNothing));
    }

    @Override
    public void deleteEntry(String path, long revision) {
        deleted.add(child(path));
    }

    @Override
    public void addDir(String path, @Nullable String copyFromPath, long copyFromRevision) {
        directories.add(new Item(child(path), true, true));
    }

    @Override
    public void openDir(String path, long revision) {
        directories.add(new Item(child(path), true, false));
    }

    @Override
    public void changeDirProperty(String name, @Nullable SVNPropertyValue value) {
        directories.getLast().set(name, value);
    }

    @Override
    public void closeDir() {
        finish(directories.removeLast());
    }

    @Override
    public void addFile(String path, @Nullable String copyFromPath, long copyFromRevision) {
        files.put(path, new Item(child(path), false, true));
    }

    @Override
    public void openFile(String path, long revision) {
        files.put(path, new Item(child(path), false, false));
    }

    @Override
    public void changeFileProperty(String path, String name, @Nullable SVNPropertyValue value) {
        requireNonNull(files.get(path)).set(name, value);
    }

    @Override
    public void applyTextDelta(String path, @Nullable String baseChecksum) {
        requireNonNull(files.get(path)).changed = true;
    }

    @Override
    public void closeFile(String path, @Nullable String checksum) {
        Item file = requireNonNull(files.remove(path));
        file.stored = checksum == null ? null : Md5.parse(checksum);
        finish(file);
    }

    private void finish(Item item) {
        monitor.advance(1, 0);
        if (item.changed) {
            finished.accept(item);
        }
    }
}
