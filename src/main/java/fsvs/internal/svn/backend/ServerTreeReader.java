package fsvs.internal.svn.backend;

import fsvs.content.Hasher;
import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.svn.encoding.NameCodec;
import fsvs.internal.svn.log.LogRequest;
import fsvs.internal.svn.log.PastRevision;
import fsvs.internal.svn.log.ServerPathLog;
import fsvs.internal.svn.log.UrlPosition;
import fsvs.internal.svn.session.DiffCollector;
import fsvs.internal.svn.session.SvnSession;
import fsvs.internal.svn.session.TextReceiver;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.ISVNDirEntryHandler;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNDirEntry;
import org.tmatesoft.svn.core.SVNNodeKind;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.SVNProperty;
import org.tmatesoft.svn.core.io.ISVNReporterBaton;
import org.tmatesoft.svn.core.io.SVNRepository;

/** Asks a server, in as few requests as its protocols allow. */
final class ServerTreeReader implements TreeReader {
    /** Up to this many texts are asked for one by one; more come in one stream. */
    private static final int FEW_TEXTS = 2;

    private static final int REMEMBERED_DIRECTORIES = 16;

    private final ServerBackend backend;
    private final SvnSession session;
    private final NameCodec names;

    /** The lengths of the files in the directories that were last asked for, by revision and path. */
    private final LinkedHashMap<String, Map<String, Long>> sizes = new LinkedHashMap<>(16, 0.75f, true);

    ServerTreeReader(ServerBackend backend) {
        this.backend = backend;
        this.session = backend.session();
        this.names = session.names();
    }

    private record Served(
            TreeReader reader,
            TreePath path,
            long revision,
            @Nullable Md5 md5,
            Map<String, Bytes> properties) implements StoredNode {
        @Override
        public long size() {
            return md5 == null ? 0 : reader.size(path, revision);
        }

        @Override
        public void read(OutputStream to) {
            reader.read(path, revision, to);
        }
    }

    @Override
    public SVNNodeKind kind(TreePath path, long revision) {
        return session.call(server -> server.checkPath(names.encode(path), revision));
    }

    @Override
    public @Nullable StoredNode find(TreePath path, long revision) {
        SVNNodeKind kind = kind(path, revision);
        if (kind == SVNNodeKind.NONE) {
            return null;
        }
        SVNProperties raw = new SVNProperties();
        session.call(server -> kind == SVNNodeKind.DIR
                ? server.getDir(names.encode(path), revision, raw, (ISVNDirEntryHandler) null)
                : server.getFile(names.encode(path), revision, raw, null));
        Map<String, Bytes> all = SvnSession.bytesOf(raw);
        Md5 md5 = Md5.parse(MetadataCodec.text(all, SVNProperty.CHECKSUM));
        if (md5 == null && kind == SVNNodeKind.FILE) {
            Hasher hasher = Hasher.plain();
            read(path, revision, hasher);
            md5 = hasher.finish().md5();
        }
        return new Served(this, path, revision, md5, all);
    }

    @Override
    public long lastChange(long revision) {
        return session.call(server -> Optional.ofNullable(server.info("", revision))
                .map(SVNDirEntry::getRevision)
                .orElse(-1L));
    }

    @Override
    public void list(TreePath directory, long revision, SVNDepth depth, Consumer<StoredNode> visitor) {
        ISVNReporterBaton nothing = reporter -> {
            reporter.setPath("", null, revision, depth, true);
            reporter.finishReport();
        };
        visit(
                directory,
                revision,
                true,
                visitor,
                collector -> session.call(server -> {
                    SVNRepository below = directory.isRoot()
                            ? server
                            : session.sessionAt(server.getLocation().appendPath(names.encode(directory), false));
                    try {
                        below.status(revision, null, depth, nothing, collector);
                        return collector;
                    } finally {
                        if (!directory.isRoot()) {
                            below.closeSession();
                        }
                    }
                }));
    }

    @Override
    public void listAll(Collection<TreePath> tops, long revision, Consumer<StoredNode> visitor) {
        Set<TreePath> outermost = TreePaths.outermost(tops);
        try {
            if (outermost.contains(TreePath.ROOT)) {
                list(TreePath.ROOT, revision, SVNDepth.INFINITY, visitor);
            } else if (!tops.isEmpty()) {
                Map<String, Long> report = allBut(outermost, revision);
                visit(TreePath.ROOT, revision, false, visitor, to -> compare(report, revision, to));
            }
        } catch (Failure e) {
            if (!session.isMissingPath(e) || tops.stream().allMatch(top -> top.depth() < 2)) {
                throw e;
            }
            // A server fails on a path whose parent it lacks.
            Stream<TreePath> parents = tops.stream().map(top -> top.depth() < 2 ? top : top.parent());
            listAll(parents.toList(), revision, visitor);
        }
    }

    /** Visits the nodes that a request describes. Some servers leave a file's MD5 out, and are asked again afterwards. */
    private void visit(
            TreePath top,
            long revision,
            boolean fromNothing,
            Consumer<StoredNode> visitor,
            Consumer<DiffCollector> request) {
        List<TreePath> withoutChecksum = new ArrayList<>();
        request.accept(new DiffCollector(names, session.monitor(), fromNothing, item -> {
            TreePath path = top.resolve(item.path());
            if (item.stored() == null && !item.isDirectory()) {
                withoutChecksum.add(path);
            } else {
                visitor.accept(new Served(this, path, revision, item.stored(), item.applyTo(Map.of())));
            }
        }));
        withoutChecksum.forEach(
                path -> Optional.ofNullable(find(path, revision)).ifPresent(visitor));
    }

    /** A report that claims all of a revision but some paths. The server then sends exactly those paths. */
    private Map<String, Long> allBut(Collection<TreePath> missing, long revision) {
        Map<String, Long> report = new LinkedHashMap<>(Map.of("", revision));
        missing.forEach(path -> report.put(names.encode(path), SVNRepository.INVALID_REVISION));
        return report;
    }

    private static ISVNReporterBaton reporting(Map<String, Long> report) {
        return reporter -> {
            for (Map.Entry<String, Long> path : report.entrySet()) {
                if (path.getValue() < 0) {
                    reporter.deletePath(path.getKey());
                } else {
                    reporter.setPath(path.getKey(), null, path.getValue(), SVNDepth.INFINITY, false);
                }
            }
            reporter.finishReport();
        };
    }

    @Override
    public void compare(Map<String, Long> report, long revision, DiffCollector collector) {
        session.call(server -> {
            server.status(revision, null, SVNDepth.INFINITY, reporting(report), collector);
            return collector;
        });
    }

    @Override
    public long size(TreePath file, long revision) {
        Map<String, Long> known = sizes.computeIfAbsent(revision + "/" + file.parent(), key -> {
            Map<String, Long> found = new HashMap<>();
            ISVNDirEntryHandler handler = entry -> found.put(entry.getName(), entry.getSize());
            int fields = SVNDirEntry.DIRENT_KIND | SVNDirEntry.DIRENT_SIZE;
            session.call(server -> server.getDir(names.encode(file.parent()), revision, null, fields, handler));
            return found;
        });
        if (sizes.size() > REMEMBERED_DIRECTORIES) {
            sizes.pollFirstEntry();
        }
        return known.getOrDefault(names.encode(TreePath.of(file.name())), 0L);
    }

    @Override
    public void read(TreePath file, long revision, OutputStream to) {
        session.call(server -> server.getFile(names.encode(file), revision, null, TextReceiver.shielded(to)));
    }

    @Override
    public void fetch(List<TreePath> files, long revision, Function<TreePath, OutputStream> destinations) {
        Map<String, TreePath> wanted = new LinkedHashMap<>();
        files.forEach(path -> wanted.put(names.encode(path), path));
        try {
            if (wanted.size() > FEW_TEXTS) {
                ISVNReporterBaton report = reporting(allBut(files, revision));
                session.call(server -> {
                    server.update(
                            revision, null, SVNDepth.INFINITY, false, report, new TextReceiver(wanted, destinations));
                    return wanted;
                });
            }
            TreeReader.super.fetch(List.copyOf(wanted.values()), revision, destinations);
        } catch (RuntimeException e) {
            session.reset();
            throw e;
        }
    }

    @Override
    public Iterator<PastRevision> log(LogRequest request) {
        return new ServerPathLog(session, new UrlPosition(backend.basePath(), names), request);
    }

    @Override
    public void close() {}
}
