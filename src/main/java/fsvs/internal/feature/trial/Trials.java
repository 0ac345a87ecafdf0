package fsvs.internal.feature.trial;

import fsvs.config.Option;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.hook.HookFiles;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.engine.validation.FormerVersion;
import fsvs.internal.engine.validation.UncommittedChanges;
import fsvs.internal.engine.validation.UnconfirmedCommits;
import fsvs.internal.engine.validation.Validation;
import fsvs.internal.engine.validation.ValidationRefused;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.system.services.ServiceReload;
import fsvs.internal.system.services.ValidationResult;
import fsvs.internal.system.trial.FormerAttempt;
import fsvs.internal.system.trial.Trial;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.internal.system.trial.TrialRollback;
import fsvs.internal.system.trial.TrialTimer;
import fsvs.posix.HostFiles;
import fsvs.posix.SystemFailure;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Lock;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The use cases of {@code try}. */
public final class Trials {
    private final WorkingCopy copy;
    private final CopyLocation place;
    private final TrialFiles files;
    private final TrialTimer timer;

    /**
     * What goes on trial.
     *
     * @param results of the validators, among which is no new failure
     */
    public record Plan(List<Trial.TriedChange> changes, List<ValidationResult> results, List<TreePath> uncovered) {}

    /**
     * How the start of a trial has gone.
     *
     * @param rollback present if a reload failed, so that the trial is over
     */
    public record Started(List<ServiceReload.Outcome> reloads, Optional<TrialRollback.Report> rollback) {}

    public Trials(WorkingCopy copy) {
        this.copy = copy;
        this.place = copy.open().place();
        this.files = TrialFiles.of(place.spool());
        this.timer = new TrialTimer(files, HookFiles.ownExecutable());
    }

    /** Null if there is none. */
    public @Nullable Trial current() {
        return files.trial();
    }

    /** Validates what {@link #start} would put on trial. */
    public Plan preview(Scope scope) {
        requireNoTrial();
        Validation validation = validation();
        return plan(validation, changesIn(copy.open().completeView(), scope));
    }

    /**
     * Validates the changes, prepares their rollback, arms the timer, and reloads.
     *
     * @param armed is told of the plan before the reloads, which may end the user's connection
     */
    public Started start(Scope scope, Duration time, Consumer<Plan> armed) {
        Trial trial;
        Plan plan;
        // While this is held, no automatic commit can take what is about to go on trial.
        try (LockedCopy edit = copy.open().edit("try")) {
            requireNoTrial();
            Validation validation = validation();
            UncommittedChanges changes = changesIn(edit.view(), scope);
            plan = plan(validation, changes);
            Trial.Setting setting = new Trial.Setting(
                    validation.place(),
                    edit.view().fidelity(),
                    ServiceReload.of(validation.touchedBy(changes.paths()), validation.place()),
                    place.options().text(Option.NOTIFY));
            changes.items().values().forEach(item -> keepPipes(edit, item));
            trial = arm(edit.view(), changes, plan, setting, time);
        }
        try {
            armed.accept(plan);
        } catch (SystemFailure outputIsGone) {
            place.monitor().debug("try", outputIsGone.getMessage());
        }
        return reload(trial);
    }

    private void requireNoTrial() {
        Trial trial = files.trial();
        if (trial != null && !trial.isRunning()) {
            new TrialRollback(files).now(trial.cause());
        } else if (trial != null) {
            timer.revive();
            throw new Failure("A trial is running already. " + trial.describe()
                    + "\n--extend gives it more time, and --abort takes it back now.");
        }
    }

    private Validation validation() {
        Validation validation = new Validation(place);
        if (validation.place().needsChroot()) {
            throw new Failure(
                    "The system below the softroot is not running, so nothing can be tried on it. \"fsvs validate\" works there.");
        }
        return validation;
    }

    private UncommittedChanges changesIn(CopyState view, Scope scope) {
        if (!view.ledger().isVersioned(0)) {
            throw new Failure("Nothing has been committed here yet, so there is no state to go back to.");
        }
        UncommittedChanges changes = new UncommittedChanges(view, scope);
        if (!changes.problems().isEmpty()) {
            throw new Failure(changes.problems().getFirst());
        }
        if (!changes.changedSecrets().isEmpty()) {
            throw cannotGoBack(
                    changes.changedSecrets().getFirst(),
                    "It is a secret that commits leave out, and it has been written since the last commit by hand.");
        }
        DeletionGuard mounts = view.deletionGuard();
        for (TreePath path : changes.items().keySet()) {
            TreePath mount = mounts.disturbedAbove(path);
            if (mount != null) {
                throw cannotGoBack(path, "\"" + place.shown(mount) + "\" " + mounts.explanation(mount) + ".");
            }
        }
        if (changes.items().isEmpty()) {
            throw new Failure("There is nothing to try: no change would go back.");
        }
        return changes;
    }

    private Failure cannotGoBack(TreePath path, String why) {
        return new Failure("\"" + place.shown(path) + "\" could not be taken back, so nothing is on trial. " + why
                + "\nTo try the other changes without it, name their paths.");
    }

    private static Plan plan(Validation validation, UncommittedChanges changes) {
        List<Trial.TriedChange> tried = changes.items().values().stream()
                .map(item -> new Trial.TriedChange(
                        item.path(),
                        item.oldEntry(),
                        item.now() == null ? null : item.now().entry()))
                .toList();
        List<ValidationResult> results = validation.ofChanges(validation.touchedBy(changes.paths()), changes);
        if (results.stream().anyMatch(ValidationResult::isNewFailure)) {
            throw new ValidationRefused(
                    results,
                    "The changes fail validation. They are still in the tree, but nothing was reloaded and nothing is on trial.");
        }
        return new Plan(tried, results, validation.uncovered(changes.paths()));
    }

    /** A file whose deletion the watcher has committed would come back as a new one, and be sent without its commit-pipe. */
    private static void keepPipes(LockedCopy edit, UncommittedChanges.Item item) {
        FormerVersion before = item.before();
        Metadata properties =
                before == null ? Metadata.BLANK : before.source().entry().metadata();
        if (properties.has(Attribute.COMMIT_PIPE)
                && !edit.view().record(item.path()).isVersioned()
                && edit.view().secrecy().pipesOf(item.path()).isEmpty()) {
            Stream.of(Attribute.COMMIT_PIPE, Attribute.UPDATE_PIPE)
                    .forEach(pipe -> edit.secrets().setPipe(item.path(), pipe, properties.get(pipe)));
        }
    }

    /** The trial is stored last. Before that, a kill leaves the changes as they were, and no service has seen them. */
    private Trial arm(CopyState view, UncommittedChanges changes, Plan plan, Trial.Setting setting, Duration time) {
        try (Lock _ = files.lock()) {
            try {
                files.end();
                changes.items().values().forEach(item -> storeOldText(view, item));
                List<Entry> directories = directoriesAbove(view, changes.items().keySet());
                if (!timer.arm(setting.place())) {
                    place.monitor()
                            .note(
                                    "No unit of systemd can be installed here, so after a reboot it is the next hook that takes the trial back.");
                }
                String save = files.save(
                        view.disk(),
                        changes.items().values().stream()
                                .flatMap(item -> Stream.ofNullable(item.now()))
                                .toList());
                Trial trial = new Trial(
                        UUID.randomUUID().toString(),
                        Trial.Phase.RUNNING,
                        "",
                        Trial.Deadline.after(time),
                        plan.changes(),
                        directories,
                        save,
                        setting);
                files.store(trial);
                return trial;
            } catch (Failure e) {
                files.end();
                throw e;
            }
        }
    }

    /** A file of which only the metadata has changed is stored too, since it may be edited during the trial. */
    private void storeOldText(CopyState view, UncommittedChanges.Item item) {
        FormerVersion before = item.before();
        Found now = item.now();
        if (before == null || before.onDisk().kind() != Kind.FILE) {
            return;
        }
        boolean isExact;
        try {
            isExact = files.storeOldText(before.onDisk(), out -> {
                if (now != null && now.content().equals(before.onDisk().content())) {
                    Streams.copy(now.input(), out);
                } else {
                    view.fetcher().write(before.source(), out);
                }
            });
        } catch (Failure e) {
            boolean lacksKey = Bytes.of(SecretsPolicy.DECRYPT)
                            .equals(before.source().entry().metadata().get(Attribute.UPDATE_PIPE))
                    && place.options().text(Option.AGE_IDENTITY).isEmpty();
            throw cannotGoBack(
                    item.path(),
                    lacksKey
                            ? "Its old text is encrypted; name the key with \"-o age_identity=FILE\"."
                            : "Its old text cannot be had: " + e.getMessage());
        }
        if (!isExact) {
            throw cannotGoBack(
                    item.path(),
                    "The repository does not give its old text back exactly, as when a commit-pipe has left a part out.");
        }
    }

    /** As they are now, with the time that they had when they were committed. */
    private static List<Entry> directoriesAbove(CopyState view, Set<TreePath> changed) {
        Map<TreePath, Entry> directories = new TreeMap<>();
        for (TreePath path : changed) {
            for (TreePath below = path;
                    !below.isRoot() && !directories.containsKey(below.parent());
                    below = below.parent()) {
                Found found =
                        changed.contains(below.parent()) ? null : view.disk().find(below.parent());
                Base base = view.record(below.parent()).base();
                if (found != null && found.isDirectory()) {
                    directories.put(
                            found.path(),
                            base == null
                                    ? found.entry()
                                    : found.entry()
                                            .with(found.metadata()
                                                    .withMtime(base.applied().mtime())));
                }
            }
        }
        return List.copyOf(directories.values());
    }

    private Started reload(Trial trial) {
        List<ServiceReload.Outcome> outcomes = new ArrayList<>();
        for (ServiceReload reload : trial.setting().reloads()) {
            outcomes.add(reload.run(trial.setting().place()));
            if (!outcomes.getLast().failures().isEmpty()) {
                return new Started(
                        outcomes, new TrialRollback(files).now("the reload of " + reload.validator() + " failed"));
            }
        }
        if (files.hasRollbackBegun(trial.id())) {
            // A slow reload may have brought the new settings into force after the rollback's own.
            new TrialRollback(files).now("");
            trial.setting().reload();
        }
        return new Started(outcomes, Optional.empty());
    }

    private Trial running() {
        Trial trial = files.trial();
        if (trial == null || !trial.isRunning()) {
            throw noTrial();
        }
        return trial;
    }

    private Failure noTrial() {
        return new Failure("No trial is running in \"" + place.root() + "\"."
                + (files.attempt() == null && files.trial() == null
                        ? ""
                        : " \"fsvs try --again\" repeats the last one that was taken back."));
    }

    /** Ends the trial and keeps its changes, without the repository or the copy's lock. */
    public void confirm() {
        try (Lock _ = files.lock()) {
            Trial trial = running();
            files.confirm(trial, path -> true);
            Map<TreePath, Optional<Entry>> kept = new HashMap<>();
            trial.changes().forEach(change -> kept.put(change.path(), Optional.ofNullable(change.tried())));
            new UnconfirmedCommits(place).keep(kept);
        }
    }

    /** Adds to the time that is left. */
    public Trial extend(Duration more) {
        try (Lock _ = files.lock()) {
            Trial trial = running();
            Trial extended =
                    trial.until(Trial.Deadline.after(trial.deadline().left().plus(more)));
            timer.arm(trial.setting().place());
            files.store(extended);
            return extended;
        }
    }

    public TrialRollback.Report abort() {
        return new TrialRollback(files).now("\"fsvs try --abort\" was run").orElseThrow(this::noTrial);
    }

    /** Writes the attempt that was last taken back into the tree, and returns its paths. What it replaces is saved. */
    public Scope bringBack() {
        try (LockedCopy _ = copy.open().edit("try")) {
            requireNoTrial();
            FormerAttempt attempt = files.attempt();
            if (attempt == null) {
                throw new Failure(
                        "No trial has been taken back in \"" + place.root() + "\", so there is none to repeat.");
            }
            String save = files.saveFolder(attempt.save());
            if (!attempt.save().isEmpty() && !HostFiles.isDirectory(save)) {
                throw new Failure("The attempt was saved as " + attempt.save() + ", which has been expired since.");
            }
            List<String> saves = new TrialRollback(files)
                    .repeat(
                            attempt,
                            new Trial.Setting(
                                    validation().place(), place.options().fidelity(), List.of(), ""),
                            timer);
            for (String folder : saves) {
                copy.monitor().note("The attempt has replaced edits that were made since. They are saved in " + folder);
            }
            return Scope.of(
                    attempt.changes().stream().map(Trial.TriedChange::path).toList(), 0);
        }
    }
}
