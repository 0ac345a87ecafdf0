package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.repository.RepositoryFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Ledger;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A commit that nobody watches. It skips conflicts, and does not take a missing file system for deleted files. */
public final class Unattended {
    /** Fewer deletions than this are never a disaster, however small the tree. */
    private static final int FEW = 5;

    private Unattended() {}

    /** Commits the whole tree; null if nothing but the mtimes of directories has changed, and the message need not show. */
    public static Commit.@Nullable Result commit(WorkingCopy copy, String message, boolean mustShow) {
        Scan scan;
        try (Edit _ = Edit.begin(copy, "hook")) {
            scan = copy.scan(Scope.EVERYTHING, false);
            if (scan.changes().values().stream()
                            .allMatch(change -> change.found() != null
                                    && change.found().isDirectory()
                                    && change.deltas().equals(Set.of(Delta.MTIME)))
                    && scan.problems().isEmpty()
                    && !mustShow) {
                Secrets.announce(copy, scan);
                return null;
            }
        }
        return Commit.run(
                copy,
                new Commit.Request(
                        Scope.EVERYTHING,
                        lines -> message,
                        true,
                        true,
                        found -> doubts(copy.ledger(), found),
                        mustShow),
                Commit.Presence.NOBODY);
    }

    /**
     * Fails if a repository is gone or has lost what this copy sent, which a tree without changes would never show. A
     * server that is out of reach is no such news.
     */
    public static void checkHistory(WorkingCopy copy) {
        for (UrlSpec url : copy.requiredUrls()) {
            try {
                copy.remotes().of(url);
            } catch (RepositoryFailure e) {
                if (url.localPath() != null) {
                    throw e;
                }
                copy.monitor().debug("hook", e.getMessage());
            }
        }
    }

    private static Map<TreePath, String> doubts(Ledger ledger, Scan scan) {
        Map<TreePath, String> doubts = new HashMap<>();
        List<TreePath> deleted = scan.changes().values().stream()
                .filter(change -> change.found() == null && change.record().isVersioned())
                .map(Change::path)
                .toList();
        Map<TreePath, Long> losses =
                deleted.stream().collect(Collectors.groupingBy(TreePath::parent, Collectors.counting()));
        losses.forEach((path, lost) -> {
            Change directory = scan.changes().get(path);
            Found found = directory == null ? null : directory.found();
            if (directory != null
                    && found != null
                    && found.isDirectory()
                    && looksUnmounted(ledger, directory.record(), found, lost)) {
                doubts.put(
                        path,
                        "looks like a file system that is no longer mounted; if its entries are really gone, commit by hand");
            }
        });
        List<TreePath> unexplained = deleted.stream()
                .filter(path -> doubts.keySet().stream().noneMatch(top -> top.contains(path)))
                .toList();
        if (unexplained.size() >= FEW
                && unexplained.size() * 2 > ledger.size() - (deleted.size() - unexplained.size())) {
            unexplained.forEach(
                    path -> doubts.put(path, "is gone with most of the tree; if that is intended, commit by hand"));
        }
        return doubts;
    }

    /** What a mount hid is another directory, with another inode, and it lacks most of the entries. */
    private static boolean looksUnmounted(Ledger ledger, Tracked record, Found found, long lost) {
        int index = ledger.indexOf(record.path());
        int children = 0;
        for (int child = index + 1; child < ledger.end(index); child = ledger.end(child)) {
            children += ledger.isVersioned(child) ? 1 : 0;
        }
        return record.stamp().inode() != found.stat().inode() && lost * 2 > children;
    }
}
