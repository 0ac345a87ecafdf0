package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.internal.base.packed.LazyList;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.engine.commit.CommitOutcome;
import fsvs.internal.engine.commit.CommitRequest;
import fsvs.internal.engine.commit.Committer;
import fsvs.internal.settings.CopyUrls;
import fsvs.repository.Transaction;
import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sends local changes to the repository. It never overwrites a remote change. */
public final class Commit {
    private Commit() {}

    /**
     * @param message asked once, with the planned lines, when it is clear that a revision will be made
     * @param vetoes the changes to leave out, with all that lies below them, and why
     * @param mustShow whether the message has to appear in the tree's log even if nothing has changed
     */
    public record Request(
            Scope scope,
            Function<List<StatusLine>, String> message,
            boolean skipConflicts,
            boolean detectMoves,
            Function<Scan, Map<TreePath, String>> vetoes,
            boolean mustShow) {
        public Request(Scope scope, String message) {
            this(scope, lines -> message, false, false, scan -> Map.of(), false);
        }
    }

    /**
     * @param committed null if no revision was made
     * @param refused whether that is because of the conflicts
     * @param problems what could not be read, and was left out
     */
    public record Result(
            Transaction.@Nullable Committed committed,
            boolean refused,
            List<StatusLine> lines,
            List<Skipped> conflicts,
            List<Skipped> vetoed,
            List<String> problems) {}

    /** The URL that commits go to. */
    public static UrlSpec destination(WorkingCopy copy) {
        String name = copy.options().text(Option.COMMIT_TO);
        CopyUrls urls = copy.open().urls();
        if (name.isEmpty() && urls.required().size() > 1) {
            throw new Failure("Which URL would you like to commit to?\nName one with \"-o commit_to=NAME\".");
        }
        UrlSpec url = name.isEmpty() ? urls.required().getFirst() : copy.urls().named(name);
        if (url.readOnly()) {
            throw new Failure("Cannot commit to \"" + url.shown() + "\", because it is marked read-only.");
        }
        return url;
    }

    public static Result run(WorkingCopy copy, Request request) {
        Set<CommitRequest.Wish> wishes = EnumSet.noneOf(CommitRequest.Wish.class);
        if (request.skipConflicts()) {
            wishes.add(CommitRequest.Wish.SKIP_CONFLICTS);
        }
        if (request.detectMoves()) {
            wishes.add(CommitRequest.Wish.DETECT_MOVES);
        }
        if (request.mustShow()) {
            wishes.add(CommitRequest.Wish.MUST_SHOW);
        }
        CommitRequest order = new CommitRequest(
                destination(copy),
                request.scope(),
                new Filter(copy.options())::passes,
                request.vetoes(),
                scan -> path -> true,
                changes -> request.message().apply(lines(changes)),
                wishes);
        try (LockedCopy edit = copy.open().edit("commit")) {
            return resultOf(new Committer(edit, order).run());
        }
    }

    static Result resultOf(CommitOutcome outcome) {
        return new Result(
                outcome.revision(),
                outcome instanceof CommitOutcome.Refused,
                lines(outcome.shown()),
                Skipped.of(outcome.leftOut().conflicts()),
                Skipped.of(outcome.leftOut().vetoed()),
                outcome.leftOut().problems());
    }

    private static List<StatusLine> lines(List<Change> changes) {
        return LazyList.mapping(changes, StatusLine::asRecorded);
    }
}
