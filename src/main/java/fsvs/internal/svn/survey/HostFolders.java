package fsvs.internal.svn.survey;

import fsvs.internal.svn.backend.StoredNode;
import fsvs.internal.svn.session.SvnSession;
import fsvs.repository.Repository;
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
import java.util.function.Consumer;
import org.tmatesoft.svn.core.ISVNDirEntryHandler;
import org.tmatesoft.svn.core.SVNDepth;
import org.tmatesoft.svn.core.SVNDirEntry;
import org.tmatesoft.svn.core.SVNNodeKind;

/** The directories in a URL at one revision, read with a few requests however many they are. */
public record HostFolders(Repository repository, long revision) {
    /**
     * One directory.
     *
     * @param changed the last revision that changed anything in it
     * @param date of that revision; empty if it has none
     */
    public record Folder(
            TreePath path, long changed, Optional<Instant> date, String author, Map<String, Bytes> properties) {}

    /** All the directories, in path order. */
    public List<Folder> all() {
        SvnSession session = repository.backend().session();
        NavigableMap<TreePath, SVNDirEntry> entries = new TreeMap<>();
        ISVNDirEntryHandler handler = entry -> {
            if (entry.getKind().equals(SVNNodeKind.DIR)) {
                entries.put(
                        TreePath.ROOT.child(
                                session.names().decode(entry.getName()).bytes()),
                        entry);
            }
        };
        session.call(server -> server.getDir("", revision, null, SVNDirEntry.DIRENT_ALL, handler));
        Map<TreePath, Map<String, Bytes>> properties = new HashMap<>();
        repository.withReader(reader -> reader.list(
                TreePath.ROOT, revision, SVNDepth.IMMEDIATES, node -> properties.put(node.path(), node.properties())));
        List<Folder> folders = new ArrayList<>();
        entries.forEach((path, entry) -> folders.add(new Folder(
                path,
                entry.getRevision(),
                Optional.ofNullable(entry.getDate()).map(Date::toInstant),
                Objects.requireNonNullElse(entry.getAuthor(), ""),
                properties.getOrDefault(path, Map.of()))));
        return folders;
    }

    /**
     * Visits all that is at and below one path in each of some directories, in any order. It may visit more, and some twice.
     *
     * @param trees directories in the URL, or the root alone
     */
    public void visit(List<TreePath> trees, TreePath below, Consumer<StoredNode> visitor) {
        List<TreePath> tops = trees.stream().map(tree -> tree.resolve(below)).toList();
        repository.withReader(reader -> reader.listAll(tops, revision, visitor));
    }
}
