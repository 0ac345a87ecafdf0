package fsvs.internal.system.trial;

import static java.util.Objects.requireNonNull;

import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.system.services.CommandPlace;
import fsvs.internal.system.services.ServiceReload;
import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import fsvs.spool.Lock;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes a trial back: saves what was tried, puts the old entries in place, reloads, and tells. It writes as an editor would,
 * without the copy's lock, and a run that is killed is finished by the next.
 */
public final class TrialRollback {
    /** The cause if nobody has asked for the rollback. */
    private static final String TIME_RAN_OUT = "it was not confirmed in time";

    /** How long the timer waits for a commit that began in time. Its user may be in an editor, and locked out. */
    private static final Duration START_GRACE = Duration.ofSeconds(10);

    /** How long a commit that is making its revision is waited for. One that takes longer may never end. */
    private static final Duration COMMIT_GRACE = Duration.ofSeconds(30);

    /** A step is skipped if its path changes meanwhile, and is then planned again. */
    private static final int ROUNDS = 5;

    private final TrialFiles files;

    /**
     * What a rollback has done.
     *
     * @param summary what {@code notify} and the system log were told
     */
    public record Report(String summary, boolean reloadFailed) {}

    public TrialRollback(TrialFiles files) {
        this.files = files;
    }

    /**
     * Takes the trial back, or finishes doing so; empty if there is none, as when a commit has won.
     *
     * @param cause the rest of the sentence "It was taken back, because ..."
     */
    public Optional<Report> now(String cause) {
        return locked(trial -> Optional.of(reload(restoreFiles(trial, cause, true))));
    }

    /** As {@link #now}, unless the trial has time left, as after it was extended. */
    Optional<Report> ifDue() {
        files.awaitCommit(START_GRACE);
        return locked(trial -> trial.isRunning() && trial.deadline().left().isPositive()
                ? Optional.empty()
                : Optional.of(reload(restoreFiles(trial, TIME_RAN_OUT, false))));
    }

    /** Only puts the files back. Early in a boot a reload would wait for units that wait for us. */
    Optional<Trial> atBoot() {
        return locked(
                trial -> Optional.of(restoreFiles(trial, "the system was restarted before it was confirmed", false)));
    }

    private <T> Optional<T> locked(Function<Trial, Optional<T>> work) {
        try (Lock _ = lockOutcome();
                Lock _ = files.lock()) {
            Trial trial = files.trial();
            return trial == null ? Optional.empty() : work.apply(trial);
        }
    }

    private @Nullable Lock lockOutcome() {
        try {
            return files.lockOutcome(COMMIT_GRACE);
        } catch (Failure commitHangs) {
            return null;
        }
    }

    private Trial restoreFiles(Trial stored, String cause, boolean askedFor) {
        Trial trial = stored;
        if (trial.phase() == Trial.Phase.RELOADING) {
            return trial;
        }
        try (Disk disk = new Disk(trial.root(), trial.setting().fidelity())) {
            if (trial.isRunning()) {
                trial = withLaterEdits(trial, disk).in(Trial.Phase.RESTORING_FILES, cause);
                files.store(trial);
            }
            files.store(new FormerAttempt(trial.id(), trial.changes(), trial.directories(), trial.save(), askedFor));
            install(trial, disk, Trial.TriedChange::old, files::openOldText);
        }
        trial = trial.in(Trial.Phase.RELOADING, trial.cause());
        files.store(trial);
        return trial;
    }

    /** The attempt was saved when the trial began. If it has been edited since, or that save has expired, it is saved anew. */
    private Trial withLaterEdits(Trial trial, Disk disk) {
        List<Found> present = new ArrayList<>();
        List<Trial.TriedChange> changes = new ArrayList<>();
        boolean edited = !trial.save().isEmpty() && !HostFiles.exists(files.saveFolder(trial.save()));
        for (Trial.TriedChange change : trial.changes()) {
            Found found = disk.find(change.path());
            Optional.ofNullable(found).ifPresent(present::add);
            edited |= found != null && !holds(found, change.tried());
            changes.add(new Trial.TriedChange(change.path(), change.old(), found == null ? null : found.entry()));
        }
        // A person who has put everything back by hand has made no new attempt.
        if (changes.stream().allMatch(TrialRollback::hasOldContent)) {
            return trial;
        }
        return trial.of(changes, edited ? files.save(disk, present) : trial.save());
    }

    private static boolean hasOldContent(Trial.TriedChange change) {
        Entry old = change.old();
        Entry tried = change.tried();
        return old == null ? tried == null : tried != null && old.content().equals(tried.content());
    }

    private static boolean holds(Found found, @Nullable Entry entry) {
        return entry != null && found.content().equals(entry.content());
    }

    /**
     * Writes an attempt into the tree again. For that time a trial without reloads is stored as if it were being taken back,
     * so that after a kill the timer leaves the tree as it was, and not half written.
     *
     * @return the folders in which other edits of those paths were saved
     */
    public List<String> repeat(FormerAttempt attempt, Trial.Setting setting, TrialTimer timer) {
        try (Lock _ = files.lock();
                Disk disk = new Disk(setting.place().root(), setting.fidelity())) {
            List<Trial.TriedChange> fromNow = new ArrayList<>();
            for (Trial.TriedChange change : attempt.changes()) {
                Found now = disk.find(change.path());
                if (now != null
                        && now.kind() == Kind.FILE
                        && !files.storeOldText(now.entry(), out -> Streams.copy(now.input(), out))) {
                    throw new Failure("\"" + now.path().under(disk.root()) + "\" is being written. Try again.");
                }
                fromNow.add(new Trial.TriedChange(change.path(), now == null ? null : now.entry(), change.tried()));
            }
            timer.arm(setting.place());
            Trial guard = new Trial(
                    attempt.trial(),
                    Trial.Phase.RESTORING_FILES,
                    "\"fsvs try --again\" did not finish",
                    Trial.Deadline.after(Duration.ZERO),
                    fromNow,
                    attempt.directories(),
                    attempt.save(),
                    setting);
            files.store(guard);
            List<String> saves = install(
                    guard.of(attempt.changes(), attempt.save()),
                    disk,
                    Trial.TriedChange::tried,
                    entry -> files.openSavedText(attempt.save(), entry));
            files.store(attempt.asTold());
            files.end();
            return saves;
        }
    }

    /** Makes the tree hold one side of the changes. Whatever is in the way and is neither side is saved first, in the folders that this returns. */
    private List<String> install(
            Trial trial,
            Disk disk,
            Function<Trial.TriedChange, @Nullable Entry> side,
            Function<Entry, InputStream> texts) {
        Map<TreePath, Trial.TriedChange> changes = new HashMap<>();
        trial.changes().forEach(change -> changes.put(change.path(), change));
        Installer installer = new Installer(disk, files.file("trial-install"), Monitor.SILENT, false);
        installer.recover();
        installer.forget();
        List<String> saves = new ArrayList<>();
        for (int round = 1; ; round++) {
            disk.forget();
            Map<TreePath, Step> steps = TrialSteps.toward(disk, trial.changes(), trial.directories(), side);
            String save = files.save(
                    disk,
                    steps.values().stream()
                            .filter(step -> !(step instanceof Step.Adjust))
                            .flatMap(step -> Stream.ofNullable(step.expected()))
                            .filter(found -> !isSaved(found, changes.get(found.path())))
                            .toList());
            if (!save.isEmpty()) {
                saves.add(files.saveFolder(save));
            }
            TrialSteps.resetTimes(disk, trial, steps);
            Installer.Outcome outcome = installer.applyAndForget(
                    steps.values(),
                    ContentSource.reading(path -> texts.apply(
                            requireNonNull(requireNonNull(steps.get(path)).wanted()))));
            Optional<TreePath> missed = steps.values().stream()
                    .filter(step -> !(step instanceof Step.Remove(Found found) && found.isDirectory()))
                    .map(Step::path)
                    .filter(path -> !outcome.done().containsKey(path)
                            && !outcome.leftOut().contains(path))
                    .findFirst();
            if (missed.isEmpty()) {
                return saves;
            }
            if (round == ROUNDS) {
                throw new Failure(
                        "\"" + missed.get().under(trial.root()) + "\" keeps changing, or cannot be replaced.");
            }
        }
    }

    private static boolean isSaved(Found found, Trial.@Nullable TriedChange change) {
        return change != null && (holds(found, change.tried()) || holds(found, change.old()));
    }

    private Report reload(Trial trial) {
        List<ServiceReload.Outcome> reloads = trial.setting().reload();
        List<String> lines = new ArrayList<>(
                List.of("The trial in " + trial.root() + " was taken back, because " + trial.cause() + ".", ""));
        trial.changes().forEach(change -> lines.add("    " + change.path().under(trial.root())));
        lines.replaceAll(line -> OsText.printable(line, ""));
        reloads.forEach(outcome -> lines.add(outcome.describe()));
        lines.add("The attempt is saved. \"fsvs try --again " + OsText.printable(trial.root(), "")
                + "\" tries it once more.");
        String summary = String.join("\n", lines) + "\n";
        tell(trial, summary);
        files.end();
        return new Report(
                summary,
                reloads.stream().anyMatch(outcome -> !outcome.failures().isEmpty()));
    }

    /** Tells the system log and the {@code notify} command. */
    static void tell(Trial trial, String summary) {
        SystemLog.write(trial, "warning", summary);
        String command = trial.setting().notifyCommand();
        if (!command.isEmpty()) {
            CommandPlace place = trial.setting().place();
            ProgramResult result = place.runner(Program.shell(command))
                    .input(OsText.encode(summary))
                    .run();
            if (!result.succeeded()) {
                SystemLog.write(trial, "warning", "The notify command failed. " + place.wordsOf(result));
            }
        }
    }
}
