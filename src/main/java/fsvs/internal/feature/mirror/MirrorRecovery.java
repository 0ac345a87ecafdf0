package fsvs.internal.feature.mirror;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.HistoryIdentityCheck;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.feature.mirror.store.MirrorTarget;
import fsvs.internal.guard.secrets.PurgeRecord;
import fsvs.internal.guard.secrets.PurgedPaths;
import fsvs.internal.guard.secrets.StoredPurges;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.svn.transfer.StagingRepository;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.RawSession;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Makes a working copy out of a mirror and nothing else: first the private repository, then the settings, then the tree
 * as a checkout does. Each step keeps what an interrupted run has done.
 */
public final class MirrorRecovery {
    private final WorkingCopy copy;
    private final CopyLocation place;
    private final RepositoryOpener connector;
    private final String repository;
    private final Purges purges;

    /** What to do with a mirror from before a purge. */
    public enum Purges {
        RESPECT,
        UNDO
    }

    /**
     * @param head beyond the revision if the repository was still there, with more than was asked for
     * @param mirrors those that the copy goes on syncing
     */
    public record Result(
            long revision, long head, String repository, Checkout.Result checkout, List<MirrorLag> mirrors) {}

    private MirrorRecovery(WorkingCopy copy, Purges purges) {
        this.purges = purges;
        this.copy = copy;
        this.place = copy.open().place();
        this.connector = copy.open().remotes().connector();
        this.repository = place.locations().repositoryOf(place.root());
    }

    /** @param upTo the last revision to recover; empty for all, which the mirror then must have whole */
    public static Result run(WorkingCopy copy, String target, OptionalLong upTo, Purges purges) {
        MirrorRecovery recovery = new MirrorRecovery(copy, purges);
        try (MirrorTarget mirror = MirrorTarget.at(Mirrors.address(target), recovery.connector)) {
            return recovery.from(mirror, revisionOf(mirror.inspect(), upTo), upTo.isPresent());
        }
    }

    private static long revisionOf(MirrorTarget.Extent extent, OptionalLong upTo) {
        long wanted = upTo.orElse(extent.whole());
        if (!extent.flaw().isEmpty() && (upTo.isEmpty() || wanted > extent.whole())) {
            throw new Failure(extent.flaw() + "\n"
                    + (extent.whole() < 1
                            ? "No revision before that is whole."
                            : "The last whole revision is " + extent.whole() + "; \"-r " + extent.whole()
                                    + "\" recovers that."));
        }
        if (wanted < 1 || wanted > extent.whole()) {
            throw new Failure("The mirror has "
                    + (extent.whole() < 1 ? "no revisions." : "revisions 1 to " + extent.whole() + "."));
        }
        return wanted;
    }

    private Result from(MirrorTarget mirror, long revision, boolean chosen) {
        String identity = copy.options().text(Option.AGE_IDENTITY);
        requireNoOtherCopy();
        MirroredSettings settings;
        long head;
        HostFiles.makeDirectories(place.root(), 0755, 0755);
        try (LockedCopy edit = copy.open().lock("recover");
                StagingRepository staging =
                        new StagingRepository(StagingRepository.Purpose.RECOVER.folderBeside(repository), connector)) {
            copy.monitor().begin("Rebuilding", revision, 0);
            try (LocalHistory rebuilt = staging.finish(mirror.replay(revision, identity, staging.sink()))) {
                settings = settingsOf(mirror, identity);
                RawSession.requireUnfolded(revision, rebuilt.properties(revision));
                if (!rebuilt.has(TreePath.of(settings.path()), revision)) {
                    throw new Failure("Revision " + revision + " has no tree.");
                }
                boolean undoing = undoesAPurge(mirror, PurgeRecord.of(rebuilt));
                head = install(staging, rebuilt);
                if (undoing) {
                    edit.forgetHistory();
                }
                restore(settings, rebuilt);
            }
        }
        // Opened anew, since its options may have come back.
        try (WorkingCopy configured = new WorkingCopy(copy.context(), place.root())) {
            resume(settings);
            Revision asked = chosen && head > revision ? new Revision.Numbered(revision) : null;
            Checkout.Result checkout = Checkout.run(configured, settings.urlsWith(repository), asked);
            announcePurged(configured.open().view());
            return new Result(chosen ? revision : head, head, repository, checkout, new Mirrors(configured).refresh());
        } catch (HistoryIdentityCheck.Mismatch e) {
            throw new Failure(
                    "The repository is recovered up to revision " + head + ", but \"" + place.root()
                            + "\" has seen revisions that it lacks, so the tree was left as it is.\n\"fsvs sync-repos "
                            + place.root()
                            + "\" turns those into local changes, to be committed again.",
                    e);
        } catch (Failure e) {
            throw new Failure(e.getMessage() + "\nThe repository itself is recovered, in \"" + repository + "\".", e);
        }
    }

    /** Fails if the mirror is from before a purge, unless that was accepted. */
    private boolean undoesAPurge(MirrorTarget mirror, PurgeRecord held) {
        List<PurgeRecord> later = Stream.concat(mirror.purgeNote().stream(), StoredPurges.near(place).stream())
                .filter(record -> record.isLaterThan(held))
                .toList();
        String paths = later.stream()
                .flatMap(record -> record.below(TreePath.of("trunk")).stream())
                .distinct()
                .map(path -> "\n  " + place.shown(path))
                .collect(Collectors.joining());
        String news = "The mirror is from before a purge, and still holds what that removed"
                + (paths.isEmpty() ? "." : ":" + paths);
        if (!later.isEmpty() && purges == Purges.RESPECT) {
            throw new Failure(news
                    + "\nNothing was recovered. Use a later mirror, or accept that with --undo-purge and purge again.");
        }
        if (!later.isEmpty()) {
            place.monitor()
                    .note("WARNING: " + news + "\nThe recovered repository holds it too; run \"fsvs purge\" again.");
        }
        return !later.isEmpty();
    }

    private void announcePurged(CopyState recovered) {
        PurgedPaths purged = recovered.purged();
        place.list("A purge keeps these unversioned:", purged.liveFiles(recovered.disk()));
        place.list(
                "These were purged, so the repository could not bring them back:",
                purged.tops().stream()
                        .filter(top -> purged.blocks(top) && recovered.disk().stat(top) == null)
                        .toList());
    }

    private void requireNoOtherCopy() {
        UrlSpec url = copy.conf().exists() ? copy.open().urls().target() : null;
        String path = url == null ? null : url.localPath();
        if (url != null
                && copy.ledger().size() > 1
                && !HostFiles.list(place.root()).isEmpty()
                && (path == null || HostPaths.within(repository, HostPaths.real(path)) == null)) {
            throw new Failure("\"" + place.root() + "\" already is a working copy of " + url.shown()
                    + ". Recover into another directory.");
        }
    }

    private MirroredSettings settingsOf(MirrorTarget mirror, String identity) {
        try {
            return MirroredSettings.in(mirror, identity);
        } catch (Failure e) {
            copy.monitor()
                    .note("WARNING: " + e.getMessage()
                            + " Unless the conf area is part of the tree, set its patterns and options again.");
            return MirroredSettings.USUAL;
        }
    }

    /** Of two histories of which one includes the other, the longer is kept. Returns its newest revision. */
    private long install(StagingRepository staging, LocalHistory rebuilt) {
        if (!HostFiles.exists(repository)) {
            staging.publishAs(repository);
            return rebuilt.head();
        }
        try (LocalHistory there = existing()) {
            if (there.includes(rebuilt)) {
                return there.head();
            }
            if (there.head() > 0 && !rebuilt.includes(there)) {
                throw new Failure(
                        "\"" + repository
                                + "\" holds another history than the mirror, and is left as it is.\nMove it away, or recover into another directory.");
            }
            staging.replace(there, () -> {});
            return rebuilt.head();
        }
    }

    private LocalHistory existing() {
        try {
            return connector.history(repository);
        } catch (Failure e) {
            throw new Failure(e.getMessage() + "\nMove \"" + repository + "\" away, and run the command again.", e);
        }
    }

    /** Writes the settings that are missing, unless the tree brings their folder. */
    private void restore(MirroredSettings settings, LocalHistory rebuilt) {
        try (LocalHistory history = connector.history(repository)) {
            for (MirroredSettings.Stored file : settings.files()) {
                TreePath inside = HostPaths.within(place.root(), file.folderIn(place));
                String path = file.name().under(file.folderIn(place));
                boolean versioned = inside != null
                        && history.has(TreePath.of(settings.path()).resolve(inside), rebuilt.head());
                if (!versioned && !HostFiles.exists(path)) {
                    HostFiles.makeDirectories(HostPaths.parent(path), 0755, 0755);
                    HostFiles.replace(path, file.mode() & 0666, file.text().toArray());
                }
            }
        }
    }

    /** A copy at another path is a second one beside the first, and must not write to its targets. */
    private void resume(MirroredSettings settings) {
        MirrorRegistry registry = new MirrorRegistry(place);
        if (registry.all().isEmpty()
                && settings.copy().equals(HostPaths.name(place.conf().folder()))) {
            registry.change(mirrors -> mirrors.addAll(settings.mirrors()));
        }
    }
}
