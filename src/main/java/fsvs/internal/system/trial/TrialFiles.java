package fsvs.internal.system.trial;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Keeper;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.spool.Lock;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A trial's files in one copy's spool folder. They have locks of their own, because a commit that hangs on a network
 * which the trial has cut holds the copy's lock. Whoever takes both takes {@link #lockOutcome} first.
 */
public final class TrialFiles {
    /** The file that exists for as long as a trial does. */
    public static final String FILE = "trial";

    private static final SealedFile TRIAL =
            new SealedFile(FILE, 1, "Remove it, and take the change back with \"fsvs revert\".");
    private static final SealedFile ATTEMPT =
            new SealedFile("attempt", 1, "Remove it; \"fsvs saved\" still has the texts.");

    /** The holder may be running reloads, each under a deadline. */
    private static final Duration PATIENCE = Duration.ofMinutes(10);

    private final String folder;

    public TrialFiles(String spoolFolder) {
        this.folder = spoolFolder.replaceAll("/+$", "");
    }

    public static TrialFiles of(Spool spool) {
        return new TrialFiles(spool.file(""));
    }

    String folder() {
        return folder;
    }

    String file(String name) {
        return HostPaths.join(folder, name);
    }

    /** Null if there is none. It is replaced atomically, so reading needs no lock. */
    public @Nullable Trial trial() {
        return TRIAL.read(file(FILE), Trial::decode);
    }

    public @Nullable FormerAttempt attempt() {
        return ATTEMPT.read(file("attempt"), FormerAttempt::decode);
    }

    /** Whether a trial is being taken back, or has been. Otherwise it is running or was confirmed. */
    public boolean hasRollbackBegun(String id) {
        Trial trial = trial();
        if (trial != null && trial.id().equals(id)) {
            return !trial.isRunning();
        }
        FormerAttempt attempt = attempt();
        return attempt != null && attempt.trial().equals(id);
    }

    /** The paths that are on trial now. */
    public Predicate<TreePath> heldPaths() {
        Trial trial = trial();
        return trial == null ? path -> false : trial.heldPaths();
    }

    /** The right to begin, change or end the trial. */
    public Lock lock() {
        return Lock.take(file("trial.lock"), "try", PATIENCE, Monitor.SILENT);
    }

    /** Held by a commit while it makes its revision, and by the rollback, so that only one of them wins. */
    public Lock lockOutcome() {
        return lockOutcome(PATIENCE);
    }

    /** Held by a commit from its start, so that the timer gives it a moment to win. Null if that cannot be had. */
    public @Nullable Lock announceCommit() {
        return Lock.tryTake(file("trial-commit.lock"), "commit");
    }

    /** Waits for a commit that has announced itself; false if it has not ended within the time. */
    boolean awaitCommit(Duration patience) {
        try (Lock _ = Lock.take(file("trial-commit.lock"), "try", patience, Monitor.SILENT)) {
            return true;
        } catch (Failure stillRunning) {
            return false;
        }
    }

    Lock lockOutcome(Duration patience) {
        return Lock.take(file("trial-outcome.lock"), "try", patience, Monitor.SILENT);
    }

    public void store(Trial trial) {
        TRIAL.write(file(FILE), trial.encode());
    }

    public void store(FormerAttempt attempt) {
        ATTEMPT.write(file("attempt"), attempt.encode());
    }

    private String oldText(Entry entry) {
        return file("trial-texts/" + ((Content.File) entry.content()).md5());
    }

    /** Stores the text of a file from before the change; false, and nothing is stored, unless the bytes are that text. */
    public boolean storeOldText(Entry old, Consumer<OutputStream> writer) {
        HostFiles.makeDirectories(file("trial-texts"), 0700, 0700);
        Hasher hasher = Hasher.plain();
        HostFiles.replace(
                oldText(old),
                0600,
                true,
                file -> writer.accept(ByteSink.both(hasher, ByteSink.of(file.output(), () -> {}))));
        return old.content().equals(new Content.File(hasher.finish().md5())) || !HostFiles.remove(oldText(old));
    }

    /** The files that hold the texts from before the running trial. */
    public List<String> oldTexts() {
        return HostFiles.list(file("trial-texts")).stream()
                .map(name -> file("trial-texts/" + name))
                .toList();
    }

    InputStream openOldText(Entry old) {
        return open(oldText(old), old);
    }

    InputStream openSavedText(String save, Entry tried) {
        return open(tried.path().under(saveFolder(save)), tried);
    }

    private static InputStream open(String file, Entry entry) {
        OpenFile text = HostFiles.open(file);
        if (text == null) {
            throw new Failure("The text for \"" + entry.path().dotted() + "\" is gone from \"" + file + "\".");
        }
        return text.input(Long.MAX_VALUE);
    }

    /** Saves entries as {@code fsvs saved} lists them, and returns the name of the save; empty if all are directories. */
    public String save(Disk disk, Collection<Found> entries) {
        String saves = file("saved");
        Set<String> earlier = Set.copyOf(HostFiles.list(saves));
        Keeper.save(disk, entries, saves, Monitor.SILENT);
        return HostFiles.list(saves).stream()
                .filter(name -> !earlier.contains(name) && name.endsWith("-" + Host.pid()))
                .findFirst()
                .orElse("");
    }

    /** The folder of a save. */
    public String saveFolder(String save) {
        return file("saved/" + save);
    }

    /**
     * Takes the changes that pass a test off the running trial, and ends it if none is left. The caller holds {@link #lock}.
     *
     * @return what is still on trial
     */
    public List<Trial.TriedChange> confirm(Trial trial, Predicate<TreePath> confirmed) {
        List<TreePath> kept = trial.changes().stream()
                .map(Trial.TriedChange::path)
                .filter(confirmed)
                .toList();
        // An entry cannot stay without the new directory that it lies in.
        List<Trial.TriedChange> left = trial.changes().stream()
                .filter(change -> !confirmed.test(change.path())
                        && !(change.decidesSubtree()
                                && change.tried() != null
                                && kept.stream().anyMatch(change.path()::contains)))
                .toList();
        if (!left.isEmpty()) {
            store(trial.of(left, trial.save()));
            return left;
        }
        end();
        if (!trial.save().isEmpty()) {
            HostFiles.removeTree(saveFolder(trial.save()));
        }
        SystemLog.write(trial, "notice", "The trial in " + trial.root() + " was confirmed.");
        return left;
    }

    /** Removes the trial, or what an interrupted start has left. The caller holds {@link #lock}. */
    public void end() {
        if (HostFiles.remove(file(FILE))) {
            // Or a power cut could bring a confirmed trial back, and the next boot would take it back.
            HostFiles.sync(folder);
        }
        HostFiles.removeTree(file("trial-texts"));
        HostFiles.remove(file("trial-install"));
        new TrialBootUnit(this).remove();
    }
}
