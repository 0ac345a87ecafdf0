package fsvs.internal.feature.mirror;

import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.HistoryIdentityCheck;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.repository.Repository;
import fsvs.spool.Draft;
import fsvs.spool.Header;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A working copy that now uses its history at another address.
 *
 * @param notes what else has changed by that
 */
public record Relocation(UrlSpec from, UrlSpec to, List<String> notes) {
    /**
     * Needs nothing of the old address, and reads no file of the tree.
     *
     * @param which of the copy's URLs; null if it has only one
     */
    public static Relocation run(WorkingCopy copy, @Nullable UrlSpec which, String address) {
        OpenCopy open = copy.open();
        if (which == null && open.urls().required().size() > 1) {
            throw new Failure("\"" + copy.root() + "\" has several URLs. Name the one that has moved with -u NAME.");
        }
        UrlSpec from = which == null ? open.urls().required().getFirst() : which;
        UrlSpec to = MirroredSettings.at(from, UrlSpec.parse(address).url());
        if (open.urls().all().stream()
                .anyMatch(url -> url.number() != to.number() && url.url().equals(to.url()))) {
            throw new Failure(to.shown() + " is another URL of this copy.");
        }
        List<String> notes = new ArrayList<>();
        try (LockedCopy edit = open.lock("relocate")) {
            SecretsPolicy before = open.secrecy().policy();
            Set<TreePath> purged = open.secrecy().everPurged();
            UrlList list = new UrlList(open.urls().all().stream()
                    .map(url -> url.number() == to.number() ? to : url)
                    .toList());
            boolean asItWas = check(open, to);
            // What the policy was meant for must be on record before that changes.
            edit.adoptListOfSecrets();
            edit.secrets().save();
            // Only a private repository tells the scan what was purged from it.
            edit.secrets().keepPurged(purged);
            if (!asItWas) {
                adopt(open, edit, list, to);
            }
            edit.saveUrls(list);
            if (open.secrecy().policy().guards() && !before.guards()) {
                notes.add(
                        "Secrets now stay home, since others may read the new place. \"fsvs setup --secrets\" chooses otherwise.");
            }
        }
        new Mirrors(copy)
                .removeThoseHolding(to)
                .forEach(name ->
                        notes.add("The mirror \"" + name + "\" is the repository now, and no longer a mirror."));
        if (to.localPath() == null && !new Mirrors(copy).targets().isEmpty()) {
            notes.add("A server's repository is not mirrored from here. \"fsvs mirror remove\" forgets the mirrors.");
        } else if (to.localPath() != null && to.equals(open.urls().target())) {
            new Mirrors(copy)
                    .lags().stream()
                            .filter(MirrorLag::foreign)
                            .forEach(
                                    lag -> notes.add(
                                            "The mirror \"" + lag.name()
                                                    + "\" is of the old repository, and cannot follow this one. Add a new mirror, and remove it."));
        }
        return new Relocation(from, to, notes);
    }

    /** Fails for another history. Returns whether the records fit it as they are, which under another UUID they do not. */
    private static boolean check(OpenCopy open, UrlSpec to) {
        Ledger ledger = open.view().ledger();
        long seen = ledger.header().revisionOf(to.number());
        if (seen == 0) {
            throw new Failure(
                    "The spool knows no revision of that URL, so there is nothing to check the new one against.\n"
                            + "Set it with \"fsvs urls load\", and run \"fsvs sync-repos\".");
        }
        RepositoryOpener connector = open.remotes().connector();
        try (Repository repository = new Repository(to, connector.access(), connector.silence())) {
            HistoryIdentityCheck identityCheck = new HistoryIdentityCheck(open.urls());
            if (repository.head() < seen) {
                throw new Failure(
                        to.shown() + " ends at revision " + repository.head() + ", and this copy has seen revision "
                                + seen + ". Nothing was changed.\nIf it is a mirror, sync it first.");
            }
            if (!identityCheck.recognises(repository, ledger)) {
                throw new Failure(to.shown() + " is not the history of this copy: its revision " + seen
                        + " is another. Nothing was changed."
                        + "\nThe URL must lead to the same directory, such as trunk, of a copy of the repository.");
            }
            if (identityCheck.lacksPurge(repository, ledger)) {
                throw new Failure(to.shown() + " was not purged as this copy's repository was, and may still hold what"
                        + " went. Nothing was changed.\nUse a copy or a mirror that was made after the purge.");
            }
            try {
                identityCheck.check(repository, ledger, HistoryIdentityCheck.Depth.LANDMARKS);
                return true;
            } catch (HistoryIdentityCheck.Mismatch underAnotherName) {
                if (open.place().hasJournal()) {
                    throw new Failure(
                            "A commit or update was interrupted. Run it again before the move, or else use \"fsvs urls load\" and \"fsvs sync-repos\".",
                            underAnotherName);
                }
                return false;
            }
        }
    }

    /** Has the records name the new repository. Without landmarks they fit it, so an interrupted run can be repeated. */
    private static void adopt(OpenCopy open, LockedCopy edit, UrlList list, UrlSpec to) {
        open.useUrls(list);
        open.remotes().startAfresh();
        Draft draft = edit.draft();
        draft.setUrl(
                to.number(),
                new Header.UrlState(
                        edit.view().ledger().header().revisionOf(to.number()),
                        open.remotes().of(to).identity()));
        edit.forgetHistory();
        edit.save(draft);
        edit.restartLandmarks(edit.view().ledger().header(), Map.of());
    }
}
