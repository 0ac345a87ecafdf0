package fsvs.internal.feature.gitimport;

import static java.util.Objects.requireNonNull;

import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.guard.secrets.GateCandidate;
import fsvs.posix.Accounts;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.scan.Privacy;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The tree of one commit after another: git's files, with the directories and rights of {@code .etckeeper}. */
final class GitTree {
    private static final int SMALL = 1 << 20;

    private static final int KEPT = 8 << 20;

    private final GitRepository git;
    private final Stat owner;
    private final NavigableMap<TreePath, GitRepository.Blob> files = new TreeMap<>();
    private final NavigableMap<TreePath, TreePath> emptyDirectories = new TreeMap<>();
    private final OwnerNames users;
    private final OwnerNames groups;
    private final Map<TreePath, GitRepository.Blob> loaded = new HashMap<>();
    private final Set<String> unread = new LinkedHashSet<>();
    private final Set<String> garbled = new TreeSet<>();
    private final Set<String> unnamed = new TreeSet<>();
    private EtckeeperMetadata etckeeper = EtckeeperMetadata.NONE;

    /** The first small texts of a commit by their ids, since each is read for its MD5, by the gate, and to be sent. */
    private final Map<String, byte[]> texts = new HashMap<>();

    private long kept;

    GitTree(GitRepository git, Accounts system) {
        this.git = git;
        this.owner = requireNonNull(HostFiles.stat(git.directory()));
        this.users = new OwnerNames(system.users());
        this.groups = new OwnerNames(system.groups());
    }

    /** They name the owner and group of the entry whose {@link #metadata} was asked for last. */
    Accounts accounts() {
        return new Accounts(users, groups);
    }

    void apply(List<GitRepository.Change> changes) {
        texts.clear();
        kept = 0;
        changes.forEach(change -> files.remove(change.source()));
        changes.forEach(change -> Optional.ofNullable(change.blob()).ifPresent(blob -> files.put(change.path(), blob)));
    }

    /** Reads the files that describe the others, and returns the paths of which they say something new. */
    Set<TreePath> readRights() {
        changed(TreePath.of("passwd"))
                .ifPresent(text -> users.use(Accounts.ofFiles(text, new byte[0]).users()));
        changed(TreePath.of("group"))
                .ifPresent(
                        text -> groups.use(Accounts.ofFiles(new byte[0], text).groups()));
        EtckeeperMetadata before = etckeeper;
        changed(EtckeeperMetadata.FILE).ifPresent(text -> {
            etckeeper = EtckeeperMetadata.parse(text);
            unread.addAll(etckeeper.unread());
            emptyDirectories.clear();
            etckeeper.directories().forEach(path -> emptyDirectories.put(path, path));
        });
        return etckeeper.equals(before) ? Set.of() : etckeeper.differingFrom(before);
    }

    /** A file's text, if that is another than when it was last asked for. One that is gone is empty. */
    private Optional<byte[]> changed(TreePath path) {
        GitRepository.Blob blob = kindOf(path) == Kind.FILE ? files.get(path) : null;
        if (Objects.equals(blob, blob == null ? loaded.remove(path) : loaded.put(path, blob))) {
            return Optional.empty();
        }
        return Optional.of(blob == null ? new byte[0] : git.read(blob.id()));
    }

    /** Every path but the directories above these. */
    Set<TreePath> leaves() {
        Set<TreePath> paths = new HashSet<>(files.keySet());
        paths.addAll(emptyDirectories.keySet());
        return paths;
    }

    /** Null if the commit has no such path. */
    @Nullable
    Kind kindOf(TreePath path) {
        GitRepository.Blob blob = files.get(path);
        if (blob != null) {
            return blob.mode() == GitRepository.Blob.SUBMODULE
                    ? Kind.DIRECTORY
                    : blob.mode() == GitRepository.Blob.LINK ? Kind.SYMLINK : Kind.FILE;
        }
        boolean holds = path.isRoot() || !path.subtreeOf(files).isEmpty();
        boolean listed =
                !holds && !path.subtreeOf(emptyDirectories).isEmpty() && kindOf(path.parent()) == Kind.DIRECTORY;
        return holds || listed ? Kind.DIRECTORY : null;
    }

    private int modeOf(TreePath path, Kind kind) {
        GitRepository.Blob blob = files.get(path);
        if (kind == Kind.SYMLINK) {
            return 0777;
        }
        OptionalInt stated = etckeeper
                .rights()
                .getOrDefault(path, EtckeeperMetadata.Rights.UNKNOWN)
                .mode();
        if (stated.isPresent()) {
            return stated.getAsInt();
        }
        // To git, shadow is as readable as any file. The tree beside it may know better.
        Stat live = git.directory().endsWith("/.git")
                ? HostFiles.stat(path.under(HostPaths.parent(git.directory())))
                : null;
        if (live != null && live.kind() == kind && Privacy.isClosed(kind, live.mode())) {
            return live.permissions();
        }
        if ((live == null || live.kind() != kind) && loaded.containsKey(EtckeeperMetadata.FILE)) {
            // etckeeper takes such a name for two, and so records no mode.
            if (path.bytes().toString().contains("\n")) {
                garbled.add(path.toString());
                return kind == Kind.DIRECTORY ? 0700 : 0600;
            }
            if (kind == Kind.FILE && !path.equals(EtckeeperMetadata.FILE) && etckeeper.namesUsualModes()) {
                unnamed.add(path.toString());
            }
        }
        return kind == Kind.DIRECTORY || (blob != null && (blob.mode() & 0100) != 0) ? 0755 : 0644;
    }

    /** Where no owner is stated, it is root under etckeeper, and else that of the git repository. */
    Metadata metadata(TreePath path, Kind kind, Instant mtime) {
        EtckeeperMetadata.Rights rights = etckeeper.rights().getOrDefault(path, EtckeeperMetadata.Rights.UNKNOWN);
        boolean kept = loaded.containsKey(EtckeeperMetadata.FILE);
        return new Metadata(
                modeOf(path, kind),
                users.resolve(
                        rights.owner().isEmpty() ? Integer.toUnsignedString(kept ? 0 : owner.uid()) : rights.owner()),
                groups.resolve(
                        rights.group().isEmpty() ? Integer.toUnsignedString(kept ? 0 : owner.gid()) : rights.group()),
                mtime);
    }

    /** The topmost of a path and the directories above it that is closed to others; null if none is. */
    @Nullable
    TreePath closedTop(TreePath path, Kind kind) {
        TreePath top = null;
        for (TreePath above : TreePaths.selfAndAncestors(path)) {
            Kind its = above.equals(path) ? kind : Kind.DIRECTORY;
            top = Privacy.isClosed(its, modeOf(above, its)) ? above : top;
        }
        return top;
    }

    /** A file or link of the commit. */
    Item item(TreePath path, Kind kind) {
        return new Item(path, kind, requireNonNull(files.get(path)).id());
    }

    /** Its text is asked for once if it is small, and else each time that it is read. */
    final class Item implements GateCandidate {
        private final TreePath path;
        private final Kind kind;
        private final String id;
        private long size;
        private byte @Nullable [] small;

        private Item(TreePath path, Kind kind, String id) {
            this.path = path;
            this.kind = kind;
            this.id = id;
            this.small = texts.get(id);
            this.size = small == null ? -1 : small.length;
        }

        @Override
        public TreePath path() {
            return path;
        }

        @Override
        public Kind kind() {
            return kind;
        }

        @Override
        public boolean isClosed() {
            return closedTop(path, kind) != null;
        }

        @Override
        public long size() {
            if (size < 0) {
                GitRepository.Content content = git.open(id);
                size = content.size();
                if (size <= SMALL) {
                    ByteArrayOutputStream bytes = new ByteArrayOutputStream((int) size);
                    Streams.copy(content.bytes(), bytes, size, Monitor.SILENT);
                    small = bytes.toByteArray();
                    kept += size;
                    if (kept <= KEPT) {
                        texts.put(id, small);
                    }
                }
            }
            return size;
        }

        @Override
        public InputStream text() {
            return size() > SMALL ? git.open(id).bytes() : new ByteArrayInputStream(requireNonNull(small));
        }

        Content content() {
            if (kind == Kind.SYMLINK) {
                return new Content.Symlink(Bytes.of(git.read(id)));
            }
            Hasher hasher = Hasher.plain();
            Streams.copy(text(), hasher, size(), Monitor.SILENT);
            return new Content.File(hasher.finish().md5());
        }
    }

    GitIgnore ignores() {
        List<GitIgnore.Rules> lists = new ArrayList<>();
        files.forEach((path, blob) -> {
            if (path.name().equals(GitIgnore.NAME) && kindOf(path) == Kind.FILE) {
                lists.add(GitIgnore.Rules.of(path, git.read(blob.id())));
            }
        });
        return GitIgnore.of(lists);
    }

    /** What could not be carried over, each a heading with its items. */
    Map<String, Collection<String>> shortfalls() {
        Map<String, Collection<String>> lists = new LinkedHashMap<>();
        lists.put("These lines of .etckeeper are no plain mkdir, chmod, chown or chgrp, and were passed over:", unread);
        lists.put("etckeeper keeps no mode for a name with a line break, so these are closed to others now:", garbled);
        lists.put(
                "Neither .etckeeper nor the tree tells the mode of these, so they were not taken for secrets:",
                unnamed);
        lists.put("No passwd knows these owners, so they have the number 65534 beside their names:", users.unknown());
        lists.put(
                "No group file knows these groups, so they have the number 65534 beside their names:",
                groups.unknown());
        lists.put(
                "These submodules are empty directories now:",
                files.keySet().stream()
                        .filter(path -> kindOf(path) == Kind.DIRECTORY)
                        .map(TreePath::toString)
                        .toList());
        return lists;
    }
}
