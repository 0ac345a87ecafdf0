package fsvs.workingcopy;

import fsvs.config.UrlSpec;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Chooses which of a scan's changes a commit may take. It is asked in path order. */
final class CommitChoice {
    private final WorkingCopy copy;
    private final UrlSpec url;
    private final Commit.Presence presence;
    private final Screening screening;
    private final Scope scope;
    private final Filter filter;
    private final Map<TreePath, String> vetoes;
    /** The side files of marked conflicts. They are this host's alone, and "resolve" removes them. */
    private final Set<TreePath> sideFiles;

    private final List<Skipped> vetoed = new ArrayList<>();
    /** The top of the subtree that was last left out. */
    private @Nullable TreePath leftOut;

    CommitChoice(
            WorkingCopy copy,
            UrlSpec url,
            Commit.Request request,
            Commit.Presence presence,
            Scan scan,
            Screening screening) {
        this.screening = screening;
        this.presence = presence;
        this.copy = copy;
        this.url = url;
        this.scope = request.scope();
        this.filter = new Filter(copy.options());
        this.vetoes = request.vetoes().apply(scan);
        this.sideFiles = scan.changes().values().stream()
                .filter(change -> change.record().has(Mark.CONFLICT))
                .flatMap(change -> copy.spool().conflictFiles(change.path()).stream()
                        .map(change.path().parent()::child))
                .collect(Collectors.toSet());
    }

    boolean admits(Change change) {
        TreePath path = change.path();
        Tracked record = change.record();
        if ((leftOut != null && leftOut.contains(path))
                || !scope.covers(path)
                || !filter.passes(change.deltas())
                || (sideFiles.contains(path) && !record.isKnown())) {
            return false;
        }

        if (presence == Commit.Presence.NOBODY && isInDoubt(change) && !vetoes.containsKey(path)) {
            vetoed.add(
                    new Skipped(
                            path,
                            "already differed when the spool was rebuilt or put back, perhaps by another host's commit or a missing mount; commit or revert it by hand"));
            boolean staysDirectory = !change.has(Delta.NEW) && !change.has(Delta.DELETED);
            leftOut = staysDirectory ? leftOut : path;
            return false;
        }
        String veto = vetoes.containsKey(path) ? vetoes.get(path) : Secrets.objectionToCopy(copy, record);
        if (veto != null) {
            vetoed.add(new Skipped(path, veto));
        } else if (!isMeantForAnotherUrl(record) && !screening.holds(path)) {
            return true;
        }
        leftOut = path;
        return false;
    }

    /** Whether a change may be another host's, seen from behind. */
    static boolean isInDoubt(Change change) {
        return change.record().has(Mark.DOUBT)
                && !change.record().has(Mark.ADD)
                && !EnumSet.of(Delta.MTIME, Delta.CHILDREN).containsAll(change.deltas());
    }

    private boolean isMeantForAnotherUrl(Tracked record) {
        return record.base() == null
                && record.url() != 0
                && record.url() != url.number()
                && copy.urls().numbered(record.url()) != null;
    }

    /** What was refused so far, with the reasons. */
    List<Skipped> vetoed() {
        return vetoed;
    }
}
