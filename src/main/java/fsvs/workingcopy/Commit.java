package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.posix.HostFiles;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.repository.Transaction;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.secrets.Declaration;
import fsvs.secrets.Outlet;
import fsvs.secrets.Policy;
import fsvs.spool.Header;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Sends local changes to the repository. It never overwrites a remote change. */
public final class Commit {
    /** Each lost race means that someone else has committed, so this bounds the wait only under constant contention. */
    private static final int MOST_ATTEMPTS = 100;
    /** From this attempt on, a directory's mtime is left for later, so that hosts stop colliding over it. */
    private static final int YIELDING_ATTEMPT = 3;

    private final WorkingCopy copy;
    private final Request request;
    private final Presence presence;
    private final UrlSpec url;
    private @Nullable String message;
    private long policyRevision = -1;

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

    private Commit(WorkingCopy copy, Request request, Presence presence) {
        this.presence = presence;
        this.copy = copy;
        this.request = request;
        this.url = destination(copy);
    }

    /** The URL that commits go to. */
    public static UrlSpec destination(WorkingCopy copy) {
        String name = copy.options().text(Option.COMMIT_TO);
        if (name.isEmpty() && copy.requiredUrls().size() > 1) {
            throw new Failure("Which URL would you like to commit to?\nName one with \"-o commit_to=NAME\".");
        }
        UrlSpec url =
                name.isEmpty() ? copy.requiredUrls().getFirst() : copy.urls().named(name);
        if (url.readOnly()) {
            throw new Failure("Cannot commit to \"" + url.shown() + "\", because it is marked read-only.");
        }
        return url;
    }

    public static Result run(WorkingCopy copy, Request request) {
        return run(copy, request, Presence.PERSON);
    }

    /** Whether someone has asked for this very commit. */
    enum Presence {
        PERSON,
        NOBODY
    }

    static Result run(WorkingCopy copy, Request request, Presence presence) {
        Commit commit = new Commit(copy, request, presence);
        try (Edit edit = Edit.begin(copy, "commit")) {
            long newest = copy.remotes().of(commit.url).head();
            commit.learnPolicy(newest);
            Detours.mark(copy, edit, Map.of(commit.url.number(), newest));
            Ledger stored = copy.ledger();
            Scan scan = copy.scan(request.scope(), false);
            if (request.detectMoves() && Moves.mark(copy, scan)) {
                scan = copy.scan(request.scope(), false);
            }

            if (presence == Presence.PERSON) {
                warnOfMounts(copy, request.scope());
            }
            for (int attempt = 1; ; attempt++) {
                long head = copy.remotes().of(commit.url).head();
                try {
                    return commit.attempt(edit, stored, scan, head, attempt);
                } catch (RepositoryFailure e) {
                    // With a journal, the revision may exist, and only the next command's recovery can tell.
                    boolean overtaken =
                            e.isRace() && copy.remotes().of(commit.url).head() != head;
                    if (!(overtaken || e.isBesidePack())
                            || attempt == MOST_ATTEMPTS
                            || HostFiles.exists(copy.spool().file("journal"))) {
                        throw e;
                    }
                    copy.monitor().debug("commit", "another commit came first: " + e.getMessage());
                    LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(Math.min(attempt, 10) * 50_000_000L));
                }
            }
        }
    }

    private void learnPolicy(long head) {
        if (head != policyRevision) {
            copy.secrecy().learn(Declaration.of(copy.remotes().of(url), head));
            policyRevision = head;
        }
    }

    /** What is found to be a secret is remembered and said whether or not the commit then succeeds. */
    private Screening screen(Scan scan, long head, int attempt) {
        learnPolicy(head);
        Screening screening = new Screening(copy, scan, request.scope());
        copy.secrecy().save();
        if (attempt == 1) {
            screening.announce();
        }
        return screening;
    }

    private static void warnOfMounts(WorkingCopy copy, Scope scope) {
        Mounts mounts = new Mounts(copy);
        mounts.disturbed().stream()
                .filter(scope::covers)
                .forEach(place -> copy.monitor()
                        .note("WARNING: \"" + OsText.printable(place.under(copy.root()), "") + "\" "
                                + mounts.explanation(place) + ". It is committed as it shows now."));
    }

    private Result attempt(Edit edit, Ledger stored, Scan scan, long head, int attempt) {
        Repository repository = copy.remotes().of(url);
        SortedMap<Integer, Long> revisions = copy.remotes().current();
        boolean createBase = revisions.getOrDefault(url.number(), 0L) == 0 && !repository.exists(TreePath.ROOT, head);
        if (createBase && !copy.options().isOn(Option.MKDIR_BASE)) {
            throw new Failure(
                    "The given URL \"" + url.shown() + "\" does not exist (yet).\n\"-o mkdir_base=yes\" creates it.");
        }
        revisions.put(url.number(), head);
        Incoming incoming = Incoming.of(copy, revisions);
        Screening screening = screen(scan, head, attempt);
        CommitPlan plan = new CommitPlan(copy, url, incoming, screening, request, attempt >= YIELDING_ATTEMPT);
        plan.add(scan, new CommitChoice(copy, url, request, presence, scan, screening));
        if (!plan.conflicts().isEmpty() && !request.skipConflicts()) {
            return new Result(null, true, List.of(), plan.conflicts(), plan.vetoed(), scan.problems());
        }
        CommitSender sender = new CommitSender(copy, scan, plan);
        String id = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong())
                + HexFormat.of().toHexDigits(System.nanoTime());
        SortedMap<Integer, Header.UrlState> checked =
                new TreeMap<>(Map.of(url.number(), new Header.UrlState(head, repository.identity())));
        Transaction.Committed committed = null;
        Declaration declared = copy.secrecy().declared();
        Declaration toDeclare = copy.secrecy().toDeclare(screening.leftOut());
        boolean news = !toDeclare.changesSince(declared).isEmpty()
                && toDeclare.policy().mode() != Policy.Mode.PRIVATE;
        if (!plan.sends().isEmpty()
                || news
                || (copy.options().isOn(Option.EMPTY_COMMIT) && plan.conflicts().isEmpty())) {
            message = message == null ? request.message().apply(plan.lines()) : message;
            Outlet.Opening opening = new Outlet.Opening(head, message, id, createBase);
            try (Outlet outlet =
                    new Outlet(screening.gate(), new Pipes(copy)::encode, copy.monitor(), repository, opening)) {
                outlet.declare(declared, toDeclare);
                sender.send(outlet);
                copy.spool().saveJournal(new Journal(stored.header().generation(), id, checked, sender.items(stored)));
                copy.monitor().advance(0, 0);
                committed = outlet.commit();
            } catch (RepositoryFailure e) {
                // After any other failure the revision may exist, and the journal lets the next command find out.
                if (e.isRefusal()) {
                    edit.clearJournals();
                }
                throw e;
            }
        }
        copy.secrecy().published(toDeclare);
        copy.useLedger(stored);
        new Settlement(copy, new Journal(0, id, checked, sender.items(stored)))
                .with(sender.blocks())
                .ofCommit(edit, committed == null ? head : committed.revision());
        edit.clearJournals();
        return new Result(committed, false, sender.lines(), plan.conflicts(), plan.vetoed(), sender.problems());
    }
}
