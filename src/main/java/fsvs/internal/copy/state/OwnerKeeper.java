package fsvs.internal.copy.state;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.system.accounts.AccountHistory;
import fsvs.internal.system.accounts.AccountTable;
import fsvs.internal.system.accounts.OwnerRules;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The part of a {@link LockedCopy} that keeps each entry with its account, where the tree holds its system's passwd and group.
 *
 * <p>A command plans and writes under the accounts that it began with. If it has replaced an account file, a second pass then
 * gives every entry the numbers of the files that are really there, whatever merge, pipe or conflict has made them. That pass
 * is noted before the first write, so the next command finishes it after a crash.
 */
public final class OwnerKeeper {
    private static final int MOST_LISTED = 20;

    private final LockedCopy edit;
    private final CopyLocation place;
    private final List<TreePath> accountFiles;
    private boolean replacing;

    /** What becomes of the record of an entry that already has the new numbers of its owners. */
    public enum Followed {
        /** It stays, so that a commit sends the new numbers. */
        IS_A_CHANGE,
        /** It gets them too, so that nothing is written by the old ones. */
        IS_CLEAN
    }

    OwnerKeeper(LockedCopy edit, CopyLocation place) {
        this.edit = edit;
        this.place = place;
        this.accountFiles = AccountsNote.accountFiles(place);
    }

    private AccountTable live() {
        return AccountTable.read(place.locations().softroot());
    }

    /** For records that have just been made from the repository, under the accounts that are there now. */
    public void accept() {
        if (!accountFiles.isEmpty()) {
            replacing = false;
            new AccountsNote(historyUpTo(live()), null, true).store(place);
        }
    }

    /** Metadata that was read from the tree at some time, with the numbers that its accounts have now. */
    public Metadata translate(Metadata metadata, Instant readAt) {
        return accountFiles.isEmpty() ? metadata : historyUpTo(live()).translate(metadata, readAt);
    }

    /** If the account files have changed since the last command, gives the records the numbers that their names have now. */
    public void check(Followed followed) {
        if (accountFiles.isEmpty()) {
            return;
        }
        finish(Map.of());
        AccountsNote note = AccountsNote.read(place);
        AccountTable live = live();
        AccountTable known =
                note == null || !note.settled() ? null : note.history().current();
        if (live.equals(known)) {
            return;
        }
        CopyState copy = edit.view();
        AccountHistory history = note == null ? firstHistory(copy, live) : historyUpTo(live);
        List<RecordedOwners.Correction> corrections = RecordedOwners.corrections(
                copy,
                known == null || known.isRenumberedIn(live)
                        ? RecordedOwners.basesOf(copy)
                        : RecordedOwners.basesAffectedByNewNames(copy, known),
                live);
        List<RecordedOwners.Correction> taken = corrections.stream()
                .filter(one -> one.onDisk() != RecordedOwners.OnDisk.FOLLOWED || followed == Followed.IS_CLEAN)
                .toList();
        if (!taken.isEmpty()) {
            new AccountsNote(history, null, false).store(place);
            Draft draft = edit.draft();
            taken.forEach(one -> draft.put(
                    one.onDisk() == RecordedOwners.OnDisk.LEFT_BEHIND
                            ? one.record().with(Mark.DOUBT)
                            : one.record()));
            edit.save(draft);
        }
        new AccountsNote(history, null, taken.size() == corrections.size()).store(place);
    }

    /** An account file that is found changed has been so since its ctime. */
    private AccountHistory historyUpTo(AccountTable live) {
        AccountsNote note = AccountsNote.read(place);
        return note == null ? AccountHistory.of(live) : note.history().followedBy(live, lastChangeOfAccounts());
    }

    private Instant lastChangeOfAccounts() {
        return accountFiles.stream()
                .flatMap(path -> Stream.ofNullable(HostFiles.stat(path.under(place.root()))))
                .map(Stat::ctime)
                .max(Comparator.naturalOrder())
                .orElse(Instant.EPOCH);
    }

    /** Without a note, the committed account files are all that is known of the time before the present ones. */
    private AccountHistory firstHistory(CopyState copy, AccountTable live) {
        if (!RecordedOwners.hasEditedAccounts(copy)) {
            return AccountHistory.of(live);
        }
        List<byte[]> texts = new ArrayList<>();
        for (TreePath path : accountFiles) {
            RemoteNode base = copy.record(path).isVersionedAs(Kind.FILE) ? copy.baseOf(copy.record(path)) : null;
            ByteArrayOutputStream text = new ByteArrayOutputStream();
            texts.add(base != null && copy.fetcher().tryToWrite(base, text) ? text.toByteArray() : new byte[0]);
        }
        return AccountHistory.of(AccountTable.parse(texts.getFirst(), texts.getLast()))
                .followedBy(live, lastChangeOfAccounts());
    }

    /** Notes the present accounts, if these steps are about to replace them. */
    void expect(Collection<Step> steps) {
        if (!accountFiles.isEmpty()
                && steps.stream()
                        .anyMatch(step -> !(step instanceof Step.Adjust) && accountFiles.contains(step.path()))) {
            AccountsNote note = AccountsNote.read(place);
            if (note == null || note.replaced() == null) {
                AccountTable live = live();
                new AccountsNote(historyUpTo(live), live, false).store(place);
            }
            replacing = true;
        }
    }

    /** For the end of a command that has written an account file and has not called {@link #finish}, perhaps because it failed. */
    void finishIfReplacing() {
        try {
            if (replacing) {
                finish(Map.of());
            }
        } catch (Failure e) {
            place.monitor()
                    .note("WARNING: Owners may not fit the new passwd and group yet; the next commit, update or"
                            + " restore sees to that. " + e.getMessage());
        }
    }

    /**
     * If account files have been replaced, gives each entry the number that its account has now. The records must be saved.
     *
     * @param restored the versions that were put in place of the bases
     */
    public void finish(Map<TreePath, RemoteNode> restored) {
        AccountsNote note = accountFiles.isEmpty() ? null : AccountsNote.read(place);
        AccountTable before = note == null ? null : note.replaced();
        replacing = false;
        if (note == null || before == null) {
            return;
        }
        AccountTable live = live();
        AccountHistory history = note.history().followedBy(live, nextTick());
        new AccountsNote(history, before, false).store(place);
        edit.view().remotes().forgetAccounts();
        if (!before.equals(live)) {
            reown(restored, before, history);
        }
        new AccountsNote(history, null, false).store(place);
        checkIfInReach(RecordedOwners.hasEditedAccounts(edit.view()) ? Followed.IS_A_CHANGE : Followed.IS_CLEAN);
    }

    /** As {@link #check}, for a command that can do without: if the repository cannot be read, the next one checks. */
    public void checkIfInReach(Followed followed) {
        try {
            check(followed);
        } catch (Failure nextCommandWill) {
            place.monitor().debug("owners", nextCommandWill.getMessage());
        }
    }

    /** A time after the ctime of all that has been written, and not after that of anything that will be. */
    private static Instant nextTick() {
        Instant now = Instant.now();
        while (!Host.fileClock().isAfter(now)
                && Math.abs(Duration.between(now, Instant.now()).toMillis()) < 100) {
            Thread.onSpinWait();
        }
        return now;
    }

    private void reown(Map<TreePath, RemoteNode> restored, AccountTable before, AccountHistory history) {
        CopyState copy = edit.view();
        Disk disk = copy.plainDisk();
        AccountTable live = history.current();
        Map<TreePath, RemoteNode> versions = RecordedOwners.basesOf(copy);
        versions.putAll(restored);
        versions.values()
                .removeIf(version -> OwnerRules.namesOnlyRoot(version.entry().metadata()));
        Map<TreePath, Metadata> then = lookUp(copy, versions, before.accounts());
        Map<TreePath, Metadata> now = then.isEmpty() ? then : lookUp(copy, versions, OwnerRules.markingUnknown(live));
        List<Step> steps = new ArrayList<>();
        List<TreePath> orphans = new ArrayList<>();
        visitTree(copy, disk, before.isRenumberedIn(live) ? null : versions.keySet(), found -> {
            Metadata onDisk = found.metadata();
            Metadata wanted = OwnerRules.whereRenumbered(
                    onDisk, history.translate(onDisk, found.stat().ctime()), before, live);
            Metadata recordedThen = then.get(found.path());
            Metadata recordedNow = now.get(found.path());
            if (recordedThen != null && recordedNow != null) {
                // An entry that an earlier renumbering has left behind was given to nobody on purpose.
                boolean leftBehind = copy.record(found.path()).has(Mark.DOUBT)
                        && OwnerRules.withKnownOwners(onDisk, recordedNow).equals(onDisk);
                wanted = leftBehind ? onDisk : OwnerRules.following(onDisk, wanted, recordedThen, recordedNow);
            }
            if (!wanted.equals(onDisk)) {
                copy.hasBaseContent(copy.record(found.path()), found);
                steps.add(new Step.Adjust(found.entry().with(wanted), found));
            }
            if ((wanted.uid() == onDisk.uid() && before.users().isTakenOverIn(onDisk.uid(), live.users()))
                    || (wanted.gid() == onDisk.gid() && before.groups().isTakenOverIn(onDisk.gid(), live.groups()))) {
                orphans.add(found.path());
            }
        });
        edit.tree().adjust(disk, steps);
        list(
                "These entries have been given the numbers that their accounts have now:",
                steps.stream().map(Step::path).toList());
        list("WARNING: The owner or group of these entries is gone, and another account has its number now:", orphans);
        before.warningsOfRenumbering(live).forEach(place.monitor()::note);
    }

    /** Without the repository, the names in the former account files have to do. */
    private Map<TreePath, Metadata> lookUp(CopyState copy, Map<TreePath, RemoteNode> versions, Accounts accounts) {
        try {
            return RecordedOwners.lookUp(copy, versions, accounts);
        } catch (Failure outOfReach) {
            place.monitor().debug("owners", outOfReach.getMessage());
            return Map.of();
        }
    }

    /**
     * Visits entries of the tree, versioned or not, but none in a file system that the records do not describe.
     *
     * @param only the paths to visit; null for all
     */
    private static void visitTree(CopyState copy, Disk disk, @Nullable Set<TreePath> only, Consumer<Found> visitor) {
        DeletionGuard guard = copy.deletionGuard();
        Predicate<Found> visit = found -> {
            TreePath path = found.path();
            if (guard.disturbedAbove(path) != null
                    || disk.hides(found)
                    || copy.urls().excluded().contains(path)
                    || (guard.mountPoints().contains(path) && !copy.record(path).isVersioned())) {
                return false;
            }
            try {
                visitor.accept(found);
            } catch (Found.Vanished goneMeanwhile) {
                return false;
            }
            return true;
        };
        if (only != null) {
            only.stream().flatMap(path -> Stream.ofNullable(disk.find(path))).forEach(found -> {
                boolean _ = visit.test(found);
            });
        } else if (visit.test(requireNonNull(disk.find(TreePath.ROOT)))) {
            disk.walk(TreePath.ROOT, visit);
        }
    }

    private void list(String heading, List<TreePath> paths) {
        String more = paths.size() > MOST_LISTED ? " (the first " + MOST_LISTED + " of " + paths.size() + ")" : "";
        place.list(heading + more, paths.subList(0, Math.min(MOST_LISTED, paths.size())));
    }
}
