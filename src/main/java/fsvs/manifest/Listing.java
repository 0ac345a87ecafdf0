package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.disk.Disk;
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
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Writes the manifest of a tree: each directory's block, then those of its subdirectories. */
public final class Listing {
    /** All that a manifest knows of. The other kinds of metadata are neither compared nor set. */
    static final Fidelity FIDELITY = Fidelity.BASIC.withHardLinks();

    private final Subject subject;
    private final Request request;
    private final Monitor monitor;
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

    private Listing(Subject subject, Request request, OutputStream to, Monitor monitor) {
        this.subject = subject;
        this.request = request;
        this.monitor = monitor;
        this.writer = new ManifestWriter(to, request.rules());
    }

    public static void ofDirectory(String root, Request request, OutputStream to, Monitor monitor) {
        try (Disk disk = new Disk(root, FIDELITY)) {
            new Listing(Subject.of(disk, monitor), request, to, monitor).write();
        }
    }

    public static void ofRevision(RevisionTree tree, Request request, OutputStream to, Monitor monitor) {
        new Listing(Subject.of(tree), request, to, monitor).write();
    }

    private void write() {
        for (TreePath path : request.aggregates()) {
            if (subject.find(path) == null) {
                throw new Failure("The aggregate file \"" + path.dotted() + "\" is not in the tree.");
            }
            collectParts(path);
        }
        monitor.begin("Listing", 0, 0);
        directory(listed(requireNonNull(subject.find(TreePath.ROOT))));
        writer.finish();
    }

    private void collectParts(TreePath path) {
        Subject.Member member = subject.find(path);
        if (member != null && member.kind() == Kind.FILE) {
            parts.add(path);
        } else if (member != null && member.kind() == Kind.DIRECTORY) {
            subject.children(path).forEach(this::collectParts);
        }
    }

    private void directory(Listed directory) {
        List<Listed> below = new ArrayList<>();
        writer.start(directory);
        for (TreePath path : subject.children(directory.path())) {
            Subject.Member member = path.equals(request.itself()) ? null : subject.find(path);
            if (member == null || !Rule.admit(request.rules(), path, member.kind())) {
                continue;
            }
            Listed listed = listed(member);
            if (member.kind() == Kind.FILE) {
                file(member, listed);
            } else {
                writer.entry(listed);
            }
            if (member.kind() == Kind.DIRECTORY) {
                below.add(listed);
            }
            monitor.advance(1, 0);
        }
        writer.end();
        below.forEach(this::directory);
    }

    private void file(Subject.Member member, Listed listed) {
        Hasher hasher = Hasher.plain();
        if (request.blocks() && Checksums.suit(member.size())) {
            try (ByteSink sums = writer.checksums(Checksums.blockSizeFor(member.size()), member.size())) {
                subject.read(member, ByteSink.both(hasher, sums));
            }
            writer.entry(listed.with(new Content.File(hasher.finish().md5())));
            writer.endChecksums(parts.contains(member.path()) ? Set.of() : parts);
        } else if (member.content() == null) {
            subject.read(member, hasher);
            writer.entry(listed.with(new Content.File(hasher.finish().md5())));
        } else {
            writer.entry(listed);
        }
    }

    private Listed listed(Subject.Member member) {
        Metadata metadata = member.metadata();
        Object inode = member.inode();
        return new Listed(
                member.path(),
                member.kind(),
                metadata.mtime().getEpochSecond(),
                metadata.mode(),
                Owner.of(metadata.uid(), request.accounts().users()),
                Owner.of(metadata.gid(), request.accounts().groups()),
                member.size(),
                member.content(),
                inode == null ? null : serials.computeIfAbsent(inode, key -> (long) serials.size()));
    }
}
