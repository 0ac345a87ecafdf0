package fsvs.internal.feature.mirror;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.HistoryIdentityCheck;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.guard.secrets.PurgedPaths;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.OptionalLong;

/**
 * Makes a working copy out of a mirror and nothing else: first the private repository, then the settings, then the tree
 * as a checkout does. Each step keeps what an interrupted run has done.
 */
public final class MirrorRecovery {
    private final WorkingCopy copy;
    private final CopyLocation place;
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
        this.repository = place.locations().repositoryOf(place.root());
    }

    /** @param upTo the last revision to recover; empty for all, which the mirror then must have whole */
    public static Result run(WorkingCopy copy, String target, OptionalLong upTo, Purges purges) {
        return new MirrorRecovery(copy, purges).from(target, upTo);
    }

    private Result from(String target, OptionalLong upTo) {
        requireNoOtherCopy();
        StagedMirror mirror;
        long head;
        try (LockedCopy edit = copy.open().lock("recover");
                StagedMirror staged = StagedMirror.of(copy, target, upTo, purges)) {
            HostFiles.makeDirectories(place.root(), 0755, 0755);
            head = staged.install(edit);
            staged.restoreSettings();
            mirror = staged;
        }
        long revision = mirror.revision();
        boolean chosen = upTo.isPresent();
        // Opened anew, since its options may have come back.
        try (WorkingCopy configured = new WorkingCopy(copy.context(), place.root())) {
            mirror.resumeMirrors();
            Revision asked = chosen && head > revision ? new Revision.Numbered(revision) : null;
            Checkout.Result checkout = Checkout.run(configured, mirror.installedUrls(), asked);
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
}
