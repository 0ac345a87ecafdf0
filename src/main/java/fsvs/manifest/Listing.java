package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.disk.Disk;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.posix.Accounts;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.RevisionTree;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes the manifest of a tree, a block for each directory. */
public final class Listing {
    /** All that a manifest knows of. The other kinds of metadata are neither compared nor set. */
    static final Fidelity FIDELITY = Fidelity.BASIC.withHardLinks();

    private final ListedTree listedTree;
    private final Request request;
    private final Monitor monitor;
    private final Form form;
    private final ManifestWriter writer;
    private final Map<Object, Long> serials = new HashMap<>();
    private final Set<TreePath> parts = new TreeSet<>();

    /**
     * @param aggregates files, or directories of files, that are likely to hold pieces of the other large files
     * @param itself where the manifest lies if that is inside the tree; it is left out
     */
    public record Request(
            List<Rule> rules,
            boolean blocks,
            List<TreePath> aggregates,
            Accounts accounts,
            @Nullable TreePath itself) {}

    private Listing(ListedTree listedTree, Request request, Form form, OutputStream to, Monitor monitor) {
        this.listedTree = listedTree;
        this.request = request;
        this.form = form;
        this.monitor = monitor;
        this.writer = new ManifestWriter(to, request.rules(), form);
    }

    /** @deprecated The longer form of this method takes its place. */
    @Deprecated
    public static void ofDirectory(String root, Request request, OutputStream to, Monitor monitor) {
        ofDirectory(root, request, Form.FULL, to, monitor);
    }

    public static void ofDirectory(String root, Request request, Form form, OutputStream to, Monitor monitor) {
        try (Disk disk = new Disk(root, FIDELITY)) {
            FileSystemLimits limits = new FileSystemLimits(disk);
            Form held = limits.isFat(TreePath.ROOT) ? form.without(Form.Detail.OWNERS, Form.Detail.PERMISSIONS) : form;
            if (!held.equals(form)) {
                monitor.note("\"" + root + "\" is on a file system without modes and owners, so none are listed.");
            }
            new Listing(ListedTree.of(disk, limits, monitor), request, held, to, monitor).write();
        }
    }

    /** @deprecated The longer form of this method takes its place. */
    @Deprecated
    public static void ofRevision(RevisionTree tree, Request request, OutputStream to, Monitor monitor) {
        ofRevision(tree, request, Form.FULL, to, monitor);
    }

    public static void ofRevision(RevisionTree tree, Request request, Form form, OutputStream to, Monitor monitor) {
        new Listing(ListedTree.of(tree), request, form, to, monitor).write();
    }

    private void write() {
        for (TreePath path : request.aggregates()) {
            if (listedTree.find(path) == null) {
                throw new Failure("The aggregate file \"" + path.dotted() + "\" is not in the tree.");
            }
            collectParts(path);
        }
        monitor.begin("Listing", 0, 0);
        Listed root = listed(requireNonNull(listedTree.find(TreePath.ROOT)));
        switch (form.order()) {
            case TREE -> topDown(root);
            case BREADTH -> byLevels(root);
            case DEPTH -> bottomUp(root);
        }
        writer.finish(parts);
    }

    private void topDown(Listed directory) {
        block(directory).forEach(this::topDown);
    }

    private void byLevels(Listed root) {
        Deque<Listed> waiting = new ArrayDeque<>(List.of(root));
        while (!waiting.isEmpty()) {
            waiting.addAll(block(waiting.removeFirst()));
        }
    }

    private void bottomUp(Listed directory) {
        List<ListedTree.Member> members = members(directory.path()).toList();
        List<Listed> below = members.stream()
                .filter(member -> member.kind() == Kind.DIRECTORY)
                .map(this::listed)
                .toList();
        if (!below.isEmpty()) {
            writer.marker(directory);
        }
        below.forEach(this::bottomUp);
        writer.start(directory);
        members.forEach(this::entry);
    }

    private void collectParts(TreePath path) {
        ListedTree.Member member = listedTree.find(path);
        if (member != null && member.kind() == Kind.FILE) {
            parts.add(path);
        } else if (member != null && member.kind() == Kind.DIRECTORY) {
            listedTree.children(path).forEach(this::collectParts);
        }
    }

    private Stream<ListedTree.Member> members(TreePath directory) {
        return listedTree.children(directory).stream()
                .filter(path -> !path.equals(request.itself()))
                .flatMap(path -> Stream.ofNullable(listedTree.find(path)))
                .filter(member -> Rule.admit(request.rules(), member.path(), member.kind()));
    }

    /** Writes a directory's block, and returns the directories in it. */
    private List<Listed> block(Listed directory) {
        List<Listed> below = new ArrayList<>();
        writer.start(directory);
        members(directory.path()).forEachOrdered(member -> {
            entry(member);
            if (member.kind() == Kind.DIRECTORY) {
                below.add(listed(member));
            }
        });
        return below;
    }

    private void entry(ListedTree.Member member) {
        Listed listed = listed(member);
        if (request.blocks() && member.kind() == Kind.FILE && Checksums.suit(member.size())) {
            Hasher hasher = Hasher.plain();
            Checksums.Maker sums = new Checksums.Maker(Checksums.blockSizeFor(member.size()), member.size());
            listedTree.read(member, ByteSink.both(hasher, sums));
            writer.entry(listed.with(new Content.File(hasher.finish().md5())));
            writer.checksums(sums.finish());
        } else if (member.content() == null && form.has(Form.Detail.MD5)) {
            Hasher hasher = Hasher.plain();
            listedTree.read(member, hasher);
            writer.entry(listed.with(new Content.File(hasher.finish().md5())));
        } else {
            writer.entry(listed);
        }
        monitor.advance(1, 0);
    }

    private Listed listed(ListedTree.Member member) {
        Metadata metadata = member.metadata();
        Object inode = member.inode();
        long mtime = metadata.mtime().getEpochSecond();
        Owner user = Owner.of(metadata.uid(), request.accounts().users());
        Owner group = Owner.of(metadata.gid(), request.accounts().groups());
        Long serial = inode == null ? null : serials.computeIfAbsent(inode, key -> (long) serials.size());
        return new Listed(
                member.path(),
                member.kind(),
                mtime,
                metadata.mode(),
                user,
                group,
                member.size(),
                member.content(),
                serial);
    }
}
