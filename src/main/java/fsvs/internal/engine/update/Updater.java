package fsvs.internal.engine.update;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.install.ContentSource;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.copy.state.AllowedLoss;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.IncomingChanges;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.ReminderFile;
import fsvs.internal.engine.validation.UnconfirmedCommits;
import fsvs.internal.engine.validation.Validation;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.spool.Journal;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Carries out an {@link UpdatePlan}: side files first, then the steps, then the records.
 *
 * @param revisions of all URLs afterwards
 * @param leaving the URLs that go, with their entries
 */
public record Updater(
        LockedCopy edit, ConflictAnswers.Policy policy, SortedMap<Integer, Long> revisions, List<UrlSpec> leaving) {
    /**
     * What became of the steps.
     *
     * @param missed the paths of those that were not carried out, with the reasons
     */
    public record Result(Map<TreePath, Installed> done, SortedMap<TreePath, String> missed) {}

    /** For a dry run: if the option {@code validate} is on, fails unless the validators accept the result, conflicts aside. */
    public static void validate(CopyState copy, UpdatePlan plan, IncomingChanges incoming) {
        if (Validation.isWanted(copy.place())) {
            new Validation(copy.place())
                    .requireNoNewFailure(
                            plan.steps().values(),
                            copy.fetcher().sourceFor(plan.steps().values(), incoming.remotes()));
        }
    }

    /** Afterwards the plan no longer has the conflicts that side files have settled. */
    public Result apply(UpdatePlan plan, IncomingChanges incoming) {
        CopyState copy = edit.view();
        if (policy == ConflictAnswers.Policy.STOP && !plan.conflicts().isEmpty()) {
            Map.Entry<TreePath, String> first = plan.conflicts().firstEntry();
            throw new Failure("The entry " + first.getKey().dotted() + " has changed locally (" + first.getValue()
                    + "), so nothing was updated.");
        }
        plan.steps().values().stream()
                .filter(step -> !(step instanceof Step.Adjust adjust
                        && adjust.expected().isDirectory()))
                .map(Step::path)
                .filter(TrialFiles.of(copy.place().spool()).heldPaths())
                .findFirst()
                .ifPresent(path -> {
                    throw new Failure(
                            "\"" + copy.place().shown(path)
                                    + "\" is on trial, and taking that back would undo the update. Nothing was updated. End the trial first.");
                });
        ContentSource repository = copy.fetcher().sourceFor(plan.steps().values(), incoming.remotes());
        Installer.Outcome outcome;
        try (SideFiles sideFiles = new SideFiles(edit, policy)) {
            plan.forSideFiles()
                    .forEach((path, found) -> sideFiles.settle(plan, found, requireNonNull(incoming.remote(path))));
            if (Validation.isWanted(copy.place())) {
                List<Step> result = new ArrayList<>(plan.steps().values());
                result.addAll(sideFiles.conflictSteps());
                new Validation(copy.place()).requireNoNewFailure(result, sideFiles.over(repository));
            }
            sideFiles.write(plan);
            new UnconfirmedCommits(copy.place()).forget(plan.steps()::containsKey);
            leaving.forEach(url -> plan.disown(url.number()));
            long generation = copy.ledger().header().generation();
            List<Journal.Item> items = List.copyOf(plan.items().values());
            Journal journal = new Journal(generation, "", copy.remotes().states(revisions), items);
            AllowedLoss loss = new AllowedLoss.Paths(sideFiles.secured());
            outcome = edit.tree().install(journal, plan.steps().values(), sideFiles.over(repository), loss);
        }
        if (leaving.isEmpty()) {
            edit.saveOverlayHint(copy, incoming, List.copyOf(plan.items().values()));
        }
        for (UrlSpec url : leaving) {
            edit.saveUrls(copy.urls().list().without(url));
        }
        edit.owners().finish(Map.of());
        SortedMap<TreePath, String> missed = new TreeMap<>();
        for (TreePath path : plan.steps().keySet()) {
            if (!outcome.done().containsKey(path)) {
                missed.put(
                        path,
                        outcome.leftOut().contains(path) ? "cannot be created here" : "changed during the update");
            }
        }
        if (plan.conflicts().isEmpty() && missed.isEmpty()) {
            edit.clear(ReminderFile.TRACED);
        }
        return new Result(outcome.done(), missed);
    }
}
