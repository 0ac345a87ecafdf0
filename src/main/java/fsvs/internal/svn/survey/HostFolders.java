package fsvs.internal.svn.survey;

import fsvs.internal.svn.fsfs.LocalReader;
import fsvs.internal.svn.session.DiffCollector;
import fsvs.repository.Internals;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.tmatesoft.svn.core.ISVNDirEntryHandler;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNDirEntry;
import org.tmatesoft.svn.core.SVNNodeKind;

/** The directories in a URL at one revision, read with a few requests however many they are. */
public record HostFolders(Repository repository, long revision) {
    /**
     * One of them.
     *
     * @param changed the last revision that changed anything in it
     * @param date of that revision; empty if it has none
     */
    public record Folder(
            TreePath path, long changed, Optional<Instant> date, String author, Map<String, Bytes> properties) {}

    private Internals internals() {
        return new Internals(repository);
    }

    /** In path order. */
    public List<Folder> all() {
        NavigableMap<TreePath, SVNDirEntry> entries = new TreeMap<>();
        internals()
                .call(session ->
                        session.getDir("", revision, null, SVNDirEntry.DIRENT_ALL, (ISVNDirEntryHandler) entry -> {
                            if (entry.getKind().equals(SVNNodeKind.DIR)) {
                                entries.put(
                                        TreePath.ROOT.child(internals()
                                                .names()
                                                .decode(entry.getName())
                                                .bytes()),
                                        entry);
                            }
                        }));
        Map<TreePath, Map<String, Bytes>> properties = new HashMap<>();
        if (repository.url().localPath() == null) {
            report(SVNDepth.IMMEDIATES, List.of(TreePath.ROOT), (path, text, all) -> properties.put(path, all));
        } else {
            entries.keySet()
                    .forEach(path -> internals().describe(path, revision, (text, all) -> properties.put(path, all)));
        }
        List<Folder> folders = new ArrayList<>();
        entries.forEach((path, entry) -> folders.add(new Folder(
                path,
                entry.getRevision(),
                Optional.ofNullable(entry.getDate()).map(Date::toInstant),
                Objects.requireNonNullElse(entry.getAuthor(), ""),
                properties.getOrDefault(path, Map.of()))));
        return folders;
    }

    private void describe(TreePath path, LocalReader.Visitor visitor) {
        internals().describe(path, revision, (text, properties) -> visitor.node(path, text, properties));
    }

    /**
     * Visits all that is at and below one path in each of some directories, in any order. It may visit more, and some twice.
     *
     * @param trees directories in the URL, or the root alone
     */
    public void visit(List<TreePath> trees, TreePath below, LocalReader.Visitor visitor) {
        List<TreePath> tops = trees.stream().map(tree -> tree.resolve(below)).toList();
        if (repository.url().localPath() != null) {
            try (LocalReader reader = internals().localReader(revision)) {
                for (TreePath top : tops) {
                    reader.describe(
                            top,
                            (any, all) -> reader.list(
                                    top,
                                    (path, text, properties) -> visitor.node(top.resolve(path), text, properties)));
                }
            }
        } else if (!tops.isEmpty()) {
            try {
                report(SVNDepth.INFINITY, tops, visitor);
            } catch (RepositoryFailure e) {
                if (!e.isMissingPath() || below.depth() < 2) {
                    throw e;
                }
                // A server trips over a path whose parent it lacks.
                visit(trees, below.parent(), visitor);
            }
        }
    }

    /** Claiming to have all of the revision but some paths makes the server describe exactly them. */
    private void report(SVNDepth depth, List<TreePath> missing, LocalReader.Visitor visitor) {
        boolean everything = missing.contains(TreePath.ROOT);
        List<TreePath> withoutChecksum = new ArrayList<>();
        DiffCollector editor =
                new DiffCollector(internals().names(), internals().monitor(), everything, item -> {
                    if (item.stored() == null && !item.isDirectory()) {
                        withoutChecksum.add(item.path());
                    } else {
                        visitor.node(item.path(), item.stored(), item.applyTo(Map.of()));
                    }
                });
        internals().call(session -> {
            session.status(
                    revision,
                    null,
                    depth,
                    reporter -> {
                        reporter.setPath("", null, revision, depth, everything);
                        for (TreePath path : everything ? List.<TreePath>of() : missing) {
                            reporter.deletePath(internals().names().encode(path));
                        }
                        reporter.finishReport();
                    },
                    editor);
            return editor;
        });
        withoutChecksum.forEach(path -> describe(path, visitor));
    }
}
