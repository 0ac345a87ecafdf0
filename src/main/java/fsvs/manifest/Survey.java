package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.MappedOwners;
import fsvs.internal.sync.manifest.encoding.RecordType;
import fsvs.posix.Accounts;
import fsvs.posix.Stat;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Compares a tree with a manifest while that is read, holding one directory's names at a time. */
public final class Survey {
    private final ManifestReader reader;
    private final Disk disk;
    private final FileSystemLimits limits;
    private final Check check;
    private final Target target;
    private final Listener listener;
    private final Monitor monitor;
    private final List<Rule> rules = new ArrayList<>();
    private final Set<TreePath> names = new HashSet<>();

    /** Directories of which the block or the record in the parent's block is still to come. */
    private final NavigableMap<TreePath, Set<RecordType>> unpaired = new TreeMap<>();

    /** Paths on disk that their parent's block lacks. A later block may still describe one as a directory. */
    private final Set<TreePath> doubtful = new TreeSet<>();

    /** Directories that wait for the record which has their mode. */
    private final Map<TreePath, Listed> postponed = new TreeMap<>();

    private final Map<Long, Found> linkedFiles = new HashMap<>();

    /** The inodes with several names that already stand for a file of the manifest. */
    private final Set<Stat.Inode> claimed = new HashSet<>();

    private @Nullable TreePath directory;
    private TreeMismatch.@Nullable Pieces pieces;

    /**
     * The tree to compare.
     *
     * @param manifest where the manifest lies if that is inside the tree; it is no extra
     */
    public record Target(
            String root, Accounts accounts, @Nullable TreePath manifest) {}

    /** How a file is known to have the listed content. */
    public enum Check {
        /** By its size and mtime, unless it was written in the second of that mtime, when the source could still change. */
        SIZE_AND_TIME,
        /** By its MD5. If the manifest has none, a fetch compares it with the source. */
        CONTENT
    }

    interface Listener {
        void differs(TreeMismatch finding);

        default void entered(TreePath directory) {}

        /** Whether a file is right that has the listed size and mtime but no listed MD5. Only a content check asks. */
        default boolean confirms(Listed listed, Found found) {
            return true;
        }
    }

    Survey(ManifestReader reader, Disk disk, Target target, Check check, Listener listener, Monitor monitor) {
        this.limits = new FileSystemLimits(disk);
        this.check = check;
        this.reader = reader;
        this.disk = disk;
        this.target = target;
        this.listener = listener;
        this.monitor = monitor;
    }

    /** Passes each mismatch as it is found, and returns whether there was none. */
    public static boolean verify(ManifestReader reader, Target target, Consumer<Mismatch> receiver, Monitor monitor) {
        Set<Mismatch.Aspect> seen = EnumSet.noneOf(Mismatch.Aspect.class);
        try (Disk disk = new Disk(target.root(), Listing.FIDELITY)) {
            Listener listener = finding -> {
                seen.addAll(finding.mismatch().aspects());
                receiver.accept(finding.mismatch());
            };
            new Survey(reader, disk, target, Check.CONTENT, listener, monitor).run();
        }
        return seen.isEmpty();
    }

    void run() {
        monitor.begin("Comparing", 0, 0);
        reader.forEach(this::take);
    }

    /** For each hard-link serial number, a file on disk that has the right content. */
    Map<Long, Found> linkedFiles() {
        return linkedFiles;
    }

    private void take(Item item) {
        switch (item) {
            case Item.Header _, Item.Name _ -> {}
            case Rule rule -> rules.add(rule);
            case Item.Marker(Listed marked) -> directory(marked, RecordType.DIRECTORY_MARKER);
            case Item.Start(Listed started) -> {
                endBlock();
                listener.entered(started.path());
                directory(started, RecordType.DIRECTORY_START);
                directory = started.path();
            }
            case Item.End _ -> endBlock();
            case Listed listed -> child(listed);
            case Checksums checksums -> pieces = new TreeMismatch.Pieces(checksums, new ArrayList<>());
            case Item.Aggregate(TreePath path) ->
                requireNonNull(pieces).aggregates().add(path);
            case Item.ChecksumsEnd _ -> pieces = null;
            case Item.Trailer _ -> {
                endBlock();
                postponed.values().forEach(this::compare);
                doubtful.forEach(this::extra);
            }
        }
    }

    private void child(Listed listed) {
        boolean isDirectory = listed.kind() == Kind.DIRECTORY;
        if (!names.add(listed.path()) || (!isDirectory && isAnnounced(listed.path()))) {
            throw reader.failure("\"" + listed.path().dotted() + "\" is listed twice.");
        }
        if (isDirectory) {
            directory(listed, RecordType.DIRECTORY);
        } else {
            compare(listed);
        }
    }

    private boolean isAnnounced(TreePath path) {
        return !path.subtreeOf(unpaired).isEmpty();
    }

    private void directory(Listed listed, RecordType tag) {
        TreePath path = listed.path();
        Set<RecordType> seen = unpaired.computeIfAbsent(path, key -> EnumSet.noneOf(RecordType.class));
        if (seen.isEmpty() && !path.isRoot() && reader.parentSaysMore(tag)) {
            postponed.put(path, listed);
        } else if (seen.isEmpty() || (tag == RecordType.DIRECTORY && postponed.remove(path) != null)) {
            compare(listed);
        }
        seen.add(tag);
        if (seen.contains(RecordType.DIRECTORY) && seen.contains(RecordType.DIRECTORY_START)) {
            unpaired.remove(path);
        }
        for (TreePath above = path; !above.isRoot() && !doubtful.isEmpty(); above = above.parent()) {
            doubtful.remove(above);
        }
    }

    private void endBlock() {
        TreePath ended = directory;
        if (ended != null && (!limits.isFat(ended) || limits.find(ended) != null)) {
            for (Bytes name : disk.list(ended)) {
                TreePath path = ended.child(name);
                if (!names.contains(path) && !isAnnounced(path)) {
                    doubtful.add(path);
                }
            }
        }
        names.clear();
        directory = null;
    }

    /** Reports an entry and all below it; false if something there is excluded, so that the entry has to stay. */
    private boolean extra(TreePath path) {
        Found found = disk.find(path);
        if (found == null || path.equals(target.manifest()) || !Rule.admit(rules, path, found.kind())) {
            return false;
        }
        boolean whole = !found.isDirectory() || extrasBelow(path);
        if (whole) {
            listener.differs(new TreeMismatch.Extra(found));
        }
        return whole;
    }

    private boolean extrasBelow(TreePath parent) {
        boolean whole = true;
        for (Bytes name : disk.list(parent)) {
            whole &= extra(parent.child(name));
        }
        return whole;
    }

    private void compare(Listed listed) {
        Found found = limits.find(listed.path());
        if (found == null ? disk.hides(listed.path()) : listed.kind() == Kind.DIRECTORY && disk.hides(found)) {
            monitor.advance(1, 0);
            return;
        }
        Set<Mismatch.Aspect> aspects = found == null ? Set.of(Mismatch.Aspect.MISSING) : differences(listed, found);
        if (found != null && found.isDirectory() && listed.kind() != Kind.DIRECTORY) {
            extrasBelow(listed.path());
        }
        if (!aspects.isEmpty()) {
            listener.differs(new TreeMismatch.Unmet(new Mismatch(listed.path(), aspects), listed, found, pieces));
        }
        monitor.advance(1, 0);
    }

    private Set<Mismatch.Aspect> differences(Listed listed, Found found) {
        if (!listed.allows(found.kind())) {
            return Set.of(Mismatch.Aspect.TYPE);
        }
        Set<Mismatch.Aspect> aspects = EnumSet.noneOf(Mismatch.Aspect.class);
        if (!hasContent(listed, found)) {
            aspects.add(Mismatch.Aspect.CONTENT);
        } else if (listed.kind() == Kind.FILE && !limits.isFat(found) && !claim(listed, found)) {
            aspects.add(Mismatch.Aspect.LINK);
        }
        if (!limits.isFat(found)) {
            compareAccess(listed, found.stat(), aspects);
        } else if (found.isDirectory()) {
            // FAT's top has no time, and its drivers differ in when they change those of other directories.
            return aspects;
        }
        // Storing the manifest has changed the mtime of the directory that holds it.
        if (!hasTime(listed, found)
                && !(target.manifest() != null && target.manifest().parent().equals(listed.path()))) {
            aspects.add(Mismatch.Aspect.MTIME);
        }
        return aspects;
    }

    private void compareAccess(Listed listed, Stat stat, Set<Mismatch.Aspect> aspects) {
        if (listed.mode() != null && listed.mode() != stat.permissions()) {
            aspects.add(Mismatch.Aspect.MODE);
        }
        MappedOwners owners = listed.owners(target.accounts());
        if (owners.uid().orElse(stat.uid()) != stat.uid()) {
            aspects.add(Mismatch.Aspect.OWNER);
        }
        if (owners.gid().orElse(stat.gid()) != stat.gid()) {
            aspects.add(Mismatch.Aspect.GROUP);
        }
    }

    /** Without an MD5 in the manifest, the size and the mtime are all there is to go by. */
    private boolean hasContent(Listed listed, Found found) {
        if (listed.kind() == Kind.FILE && found.stat().size() != listed.size()) {
            return false;
        }
        Content content = listed.content();
        if (content == null) {
            return listed.isUntyped()
                    || (hasTime(listed, found) && (check != Check.CONTENT || listener.confirms(listed, found)));
        }
        if (check == Check.SIZE_AND_TIME && listed.kind() == Kind.FILE && isTrusted(listed, found)) {
            found.assume(content);
        }
        return found.content(monitor).equals(content);
    }

    /** Whether the mtime proves a file unchanged. On FAT, which has no ctime, the mtime alone must do. */
    private boolean isTrusted(Listed listed, Found found) {
        long second = found.stat().mtime().getEpochSecond();
        return limits.isFat(found)
                ? second == listed.mtime() || second == (listed.mtime() & ~1L)
                : second == listed.mtime() && found.stat().ctime().getEpochSecond() > second;
    }

    private boolean hasTime(Listed listed, Found found) {
        return limits.hasTime(found, listed.mtime());
    }

    /** Whether a file is hard-linked to exactly those of the names seen so far that the manifest says. */
    private boolean claim(Listed listed, Found found) {
        Stat.Inode inode = found.stat().identity();
        Long serial = listed.serial();
        Found partner = serial == null ? null : linkedFiles.get(serial);
        if (partner != null) {
            return partner.stat().identity().equals(inode);
        }
        if (found.stat().links() > 1 && reader.knowsHardLinks() && !claimed.add(inode)) {
            return false;
        }
        if (serial != null) {
            linkedFiles.put(serial, found);
        }
        return true;
    }
}
