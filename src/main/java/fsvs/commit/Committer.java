package fsvs.commit;

import fsvs.config.Option;
import fsvs.place.Place;
import fsvs.rebuild.Detours;
import fsvs.remote.Layering;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.repository.session.Backoff;
import fsvs.scan.Scan;
import fsvs.secrets.Declaration;
import fsvs.secrets.Outlet;
import fsvs.secrets.Policy;
import fsvs.state.Edit;
import fsvs.state.Mounts;
import fsvs.state.View;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs one commit: scan, choose, plan, send, settle. If another commit comes first, it goes back to choosing. */
public final class Committer {
    /** From this attempt on, a directory's mtime is left for later, so that hosts stop colliding over it. */
    private static final int YIELDING_ATTEMPT = 3;

    private final Edit edit;
    private final Order order;
    private final Place place;
    private final Repository repository;
    private @Nullable String message;

    /**
     * What is to be committed.
     *
     * @param copy the records that the scan was measured against, with the renames that were found
     */
    private record Scanned(View copy, Scan scan) {}

    /** @param head the revision that the commit is checked against */
    private record Attempt(int number, long head) {}

    public Committer(Edit edit, Order order) {
        this.edit = edit;
        this.order = order;
        this.place = edit.view().place();
        this.repository = edit.view().remotes().of(order.url());
    }

    public Outcome run() {
        long head = learnPolicy(repository.head());
        Detours.mark(edit, Map.of(order.url().number(), head));
        Scanned scanned = scan();
        for (int number = 1; ; number++) {
            long newest = repository.head();
            head = newest == head ? head : learnPolicy(newest);
            Attempt attempt = new Attempt(number, head);
            try {
                return attempt(scanned.copy(), scanned.scan(), attempt);
            } catch (RepositoryFailure e) {
                waitOrGiveUp(attempt, e);
            }
        }
    }

    private Outcome attempt(View copy, Scan scan, Attempt attempt) {
        Target target = Target.of(copy, order.url(), attempt.head());
        Screening screening = screen(copy, scan, attempt);
        Choice choice = Chooser.choose(copy, scan, order, screening);
        Plan plan = new Planner(copy, scan, target, screening, timesIn(attempt)).plan(choice, order);
        if (!plan.conflicts().isEmpty() && !order.has(Order.Wish.SKIP_CONFLICTS)) {
            return new Outcome.Refused(new Outcome.Leavings(plan.conflicts(), plan.vetoed(), scan.problems()));
        }
        Declaration declaration = copy.secrecy().toDeclare(screening.leftOut());
        Sender sender = new Sender(copy, edit.view().ledger(), scan, plan, target);
        Layering layering = target.bases().current(plan.lacks());
        Consumer<Outlet> declaring = outlet -> {
            outlet.declare(edit.view().secrecy().declared(), declaration);
            if (!layering.text().equals(target.bases().stored().text())) {
                outlet.declareLayering(layering.text());
            }
        };
        Receipt receipt = isWorthARevision(plan, declaration) || target.bases().isNews(layering)
                ? send(sender, outletFor(copy, plan, target, screening, sender.id()), declaring)
                : sender.sendNothing();
        Outcome outcome = settle(receipt, plan, declaration);
        edit.noteOutstanding(copy, target.incoming(), receipt.journal().items(), order.url());
        return outcome;
    }

    private long learnPolicy(long revision) {
        edit.view().secrecy().learn(Declaration.of(repository, revision));
        return revision;
    }

    private Scanned scan() {
        View copy = edit.view();
        Scan scan = copy.scan(order.scope());
        SortedMap<TreePath, TreePath> purged = Moves.ofPurged(copy, scan);
        if (!purged.isEmpty()) {
            edit.secrets().keepPurged(purged.keySet());
            purged.forEach((path, former) -> place.monitor()
                    .note("\"" + place.shown(path) + "\" is left out, since it was purged as \"" + place.shown(former)
                            + "\". \"fsvs add\" has it sent."));
            scan = copy.scan(order.scope());
        }
        Optional<View> moved = order.has(Order.Wish.DETECT_MOVES) ? Moves.mark(copy, scan) : Optional.empty();
        Scanned scanned = moved.map(marked -> new Scanned(marked, marked.scan(order.scope())))
                .orElse(new Scanned(copy, scan));
        if (!order.has(Order.Wish.UNATTENDED)) {
            warnOfMounts(Mounts.of(scanned.copy()));
        }
        return scanned;
    }

    private void warnOfMounts(Mounts mounts) {
        mounts.awaitingAPerson().stream()
                .filter(order.scope()::covers)
                .forEach(mount -> place.monitor()
                        .note("WARNING: \"" + place.shown(mount) + "\" " + mounts.explanation(mount)
                                + ". It is committed as it shows now."));
    }

    /** What is found to be a secret is remembered and said whether or not the commit then succeeds. */
    private Screening screen(View copy, Scan scan, Attempt attempt) {
        Screening screening = new Screening(copy, scan, order.scope());
        edit.secrets().save();
        if (attempt.number() == 1) {
            screening.announce(edit.secrets());
        }
        return screening;
    }

    private static Planner.Times timesIn(Attempt attempt) {
        return attempt.number() < YIELDING_ATTEMPT ? Planner.Times.SENT : Planner.Times.YIELDED;
    }

    private boolean isWorthARevision(Plan plan, Declaration declaration) {
        boolean newsOfSecrets =
                !declaration.changesSince(edit.view().secrecy().declared()).isEmpty()
                        && declaration.policy().mode() != Policy.Mode.PRIVATE;
        boolean emptyOneWanted =
                place.options().isOn(Option.EMPTY_COMMIT) && plan.conflicts().isEmpty();
        return !plan.sends().isEmpty() || newsOfSecrets || emptyOneWanted;
    }

    private Outlet outletFor(View copy, Plan plan, Target target, Screening screening, String id) {
        message = message == null ? order.message().apply(plan.shown().asList()) : message;
        Outlet.Opening opening = new Outlet.Opening(target.head(), message, id, target.top());
        return new Outlet(screening.gate(), copy.pipes()::encode, place.monitor(), repository, opening);
    }

    /** The journal is stored before the revision can come to be, so that the next command looks for it after a crash. */
    private Receipt send(Sender sender, Outlet opened, Consumer<Outlet> declaring) {
        try (Outlet outlet = opened) {
            declaring.accept(outlet);
            Receipt receipt = sender.send(outlet);
            edit.saveJournal(receipt.journal());
            place.monitor().advance(0, 0);
            return receipt.confirmedBy(outlet.commit());
        } catch (RepositoryFailure e) {
            // After any other failure the revision may exist.
            if (e.isRefusal()) {
                edit.clearJournals();
            }
            throw e;
        }
    }

    private Outcome settle(Receipt receipt, Plan plan, Declaration declaration) {
        edit.secrets().published(declaration);
        edit.settleCommit(receipt.journal(), receipt.revision(), receipt.blocks());
        Outcome.Leavings leavings = new Outcome.Leavings(plan.conflicts(), plan.vetoed(), receipt.problems());
        return receipt.committed()
                .<Outcome>map(revision -> new Outcome.Made(revision, receipt.shown(), leavings))
                .orElseGet(() -> new Outcome.Unchanged(receipt.shown(), leavings));
    }

    private void waitOrGiveUp(Attempt attempt, RepositoryFailure failure) {
        boolean overtaken = failure.isRace() && repository.head() != attempt.head();
        // With a journal, the revision may exist, and only the next command's recovery can tell.
        if (!(overtaken || failure.isBesidePack()) || attempt.number() == Backoff.MOST_ATTEMPTS || place.hasJournal()) {
            throw failure;
        }
        place.monitor().debug("commit", "another commit came first: " + failure.getMessage());
        Backoff.after(attempt.number());
    }
}
