package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.repository.RepositoryFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Ledger;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A commit that nobody watches. It skips conflicts, and does not take a missing file system for deleted files. */
public final class Unattended {
    /** Fewer deletions than this are never a disaster, however small the tree. */
    private static final int FEW = 5;

    private Unattended() {}

    /** Commits the whole tree; null if nothing but the mtimes of directories has changed, and the message need not show. */
    public static Commit.@Nullable Result commit(WorkingCopy copy, String message, boolean mustShow) {
        // Without records every entry would be new, and what other hosts have deleted would be sent again.
        SyncRepos.ifSpoolIsLost(copy);
        Scan scan;
        try (Edit edit = Edit.begin(copy, "hook")) {
            Leftovers.mark(copy, edit);
            scan = copy.scan(Scope.EVERYTHING, false);
            if (scan.changes().values().stream()
                            .allMatch(change -> change.found() != null
                                    && change.found().isDirectory()
                                    && change.deltas().equals(Set.of(Delta.MTIME)))
                    && scan.problems().isEmpty()
                    && !mustShow
                    && !hasNewsOfSecrets(copy, scan)) {
                Secrets.announce(copy, scan);
                copy.secrecy().save();
                return null;
            }
        }
        return Commit.run(
                copy,
                new Commit.Request(
                        Scope.EVERYTHING, lines -> message, true, true, found -> doubts(copy, found), mustShow),
                Commit.Presence.NOBODY);
    }

    /**
     * Fails if a repository is gone or has lost what this copy sent, which a tree without changes would never show. A
     * server that is out of reach is no such news.
     */
    public static void checkHistory(WorkingCopy copy) {
        copy.remotes().beThorough();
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

    private static boolean hasNewsOfSecrets(WorkingCopy copy, Scan scan) {
        Secrecy secrecy = copy.secrecy();
        return secrecy.hasUnpublishedChoice()
                || !new Screening(copy, scan, Scope.EVERYTHING)
                        .leftOut()
                        .equals(secrecy.declared().leftOut());
    }

    private static Map<TreePath, String> doubts(WorkingCopy copy, Scan scan) {
        Ledger ledger = copy.ledger();
        Map<TreePath, String> doubts = new HashMap<>();
        Mounts mounts = new Mounts(copy);
        for (TreePath place : mounts.disturbed()) {
            String doubt = mounts.explanation(place) + "; if what it shows now is right, commit by hand";
            // The place itself may look unchanged.
            place.subtreeOf(scan.changes()).keySet().forEach(path -> doubts.putIfAbsent(path, doubt));
        }
        List<TreePath> deleted = scan.changes().values().stream()
                .filter(change -> change.found() == null && change.record().isVersioned())
                .map(Change::path)
                .toList();

        for (TreePath path : deleted.stream().map(TreePath::parent).distinct().toList()) {
            if (copy.record(path).isVersioned() && Mounts.looksSwapped(copy, copy.record(path))) {
                doubts.putIfAbsent(
                        path,
                        "looks like a file system that is no longer mounted; if its entries are really gone, commit by hand");
            }
        }
        List<TreePath> unexplained = deleted.stream()
                .filter(path ->
                        !doubts.containsKey(path) && doubts.keySet().stream().noneMatch(top -> top.contains(path)))
                .toList();
        if (unexplained.size() >= FEW
                && unexplained.size() * 2 > ledger.size() - (deleted.size() - unexplained.size())) {
            unexplained.forEach(
                    path -> doubts.put(path, "is gone with most of the tree; if that is intended, commit by hand"));
        }
        return doubts;
    }
}
