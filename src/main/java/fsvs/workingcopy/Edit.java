package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Installed;
import fsvs.install.Installer;
import fsvs.install.Keeper;
import fsvs.install.Step;
import fsvs.posix.HostFiles;
import fsvs.scan.Privacy;
import fsvs.spool.Copies;
import fsvs.spool.Draft;
import fsvs.spool.Header;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.Lock;
import fsvs.spool.Mark;
import fsvs.spool.Spool;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.OptionalLong;

/** The right to change a working copy. Taking it first settles whatever an interrupted command left. */
final class Edit implements AutoCloseable {
    private final WorkingCopy copy;
    private final Spool spool;
    private final Lock lock;

    private Edit(WorkingCopy copy, Lock lock) {
        this.copy = copy;
        this.spool = copy.spool();
        this.lock = lock;
    }

    static Edit begin(WorkingCopy copy, String purpose) {
        Edit edit = unchecked(copy, purpose);
        try {
            Leftovers.expectIfRecordsBegin(copy);
            edit.takeOver();
            edit.recover();
            copy.secrecy().adoptList();
            return edit;
        } catch (RuntimeException e) {
            edit.close();
            throw e;
        }
    }

    /** Only takes the lock, for a command that does not rely on the spool. */
    static Edit unchecked(WorkingCopy copy, String purpose) {
        Lock lock = Lock.take(
                copy.spool().lockFile(),
                purpose,
                Duration.ofSeconds(copy.options().number(Option.LOCK_TIMEOUT)),
                copy.monitor());
        copy.reload();
        copy.remotes().beThorough();
        return new Edit(copy, lock);
    }

    private void takeOver() {
        Ledger complete = copy.completeLedger();
        Takeover takeover = copy.takeover();
        if (takeover != null) {
            takeover.keepOldFiles();
            spool.save(complete);
            copy.reload();
        }
    }

    /** Records what the commit or update in the journal achieved, if there is one. */
    void recover() {
        Journal journal = spool.journal();
        Map<TreePath, Installed> done = installer(copy.disk()).recover();
        if (journal != null && journal.generation() == copy.ledger().header().generation()) {
            if (journal.isCommit()) {
                Map.Entry<Integer, Header.UrlState> url = journal.urls().firstEntry();
                OptionalLong revision = copy.remotes()
                        .of(url.getKey())
                        .findCommit(journal.commitId(), url.getValue().revision());
                if (revision.isPresent()) {
                    new Settlement(copy, journal).ofCommit(this, revision.getAsLong());
                }
            } else {
                new Settlement(copy, journal).ofUpdate(this, done);
            }
        }
        clearJournals();
    }

    /** For an unchecked edit that writes into the tree, and so would take the place of an interrupted one's journal. */
    void requireNoJournal() {
        if (HostFiles.exists(spool.file("install"))) {
            takeOver();
            recover();
        }
    }

    /** Tidies up after an interrupted installation, without recording it. */
    void tidy(Disk disk) {
        installer(disk).recover();
    }

    /** Private, so that no step is carried out without {@link #protect}. */
    private Installer installer(Disk disk) {
        return new Installer(disk, spool.file("install"), copy.monitor(), true);
    }

    void clearJournals() {
        spool.clearJournal();
        HostFiles.remove(spool.file("install"));
    }

    /** Applies the steps of an update or checkout, and records those that took effect, even if it then fails. */
    Installer.Outcome install(Journal journal, Collection<Step> steps, ContentSource source, Safekeeping.Loss loss) {
        protect(copy.disk(), steps, loss);
        if (!steps.isEmpty()) {
            spool.saveJournal(journal);
        }
        Installer.Outcome outcome;
        try {
            outcome = installer(copy.disk()).apply(steps, source);
        } catch (RuntimeException e) {
            try {
                recover();
            } catch (RuntimeException nextCommandWill) {
                e.addSuppressed(nextCommandWill);
            }
            throw e;
        }
        new Settlement(copy, journal).ofUpdate(this, outcome.done());
        clearJournals();
        return outcome;
    }

    /** Applies steps that move no base. */
    Installer.Outcome apply(Disk disk, Collection<Step> steps, ContentSource source, Safekeeping.Loss loss) {
        protect(disk, steps, loss);
        return installer(disk).applyAndForget(steps, source);
    }

    /** Saves whatever the steps would destroy the only copy of, and remembers the secrets whose mode they would open. */
    private void protect(Disk disk, Collection<Step> steps, Safekeeping.Loss loss) {
        if (copy.secrecy().policy().guards()) {
            for (Step step : steps) {
                Found found = step.expected();
                Entry wanted = step.wanted();
                if (found != null
                        && wanted != null
                        && Privacy.isClosed(found.kind(), found.stat().mode())
                        && !Privacy.isClosed(wanted.kind(), wanted.metadata().mode())) {
                    if (step instanceof Step.Adjust) {
                        copy.secrecy().keep(found.path());
                    } else {
                        copy.secrecy().remember(found.path());
                    }
                }
            }
            copy.secrecy().save();
        }
        Keeper.save(disk, new Safekeeping(copy, loss).onlyCopies(steps), spool.file("saved"), copy.monitor());
    }

    Draft draft() {
        return new Draft(copy.ledger());
    }

    void save(Draft draft) {
        save(draft.build(copy.options().fidelity()));
    }

    /** Stores the next ledger, and drops the pending copies that it no longer has. */
    void save(Ledger next) {
        copy.remotes().witness(next.header());
        copy.secrecy().save();
        Mounts mounts = new Mounts(copy);
        mounts.expect(next);
        spool.save(next);
        copy.useLedger(next);
        mounts.remember();
        new SoftrootUrls(copy).forgetOnceBooted();
        if (HostFiles.exists(copy.conf().file("Copy"))) {
            Copies copies = copy.copies();
            copies.byDestination().keySet().removeIf(path -> !copy.record(path).has(Mark.COPY_ROOT));
            copies.write(copy.conf().file("Copy"));
        }
    }

    @Override
    public void close() {

        lock.close();
    }
}
