package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.engine.resync.RecordResync;
import fsvs.internal.engine.setup.CopyRegistration;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyUrls;
import fsvs.posix.HostPaths;
import fsvs.repository.LocalRepositories;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes a directory a working copy with a repository and the default patterns, ready for its first commit. Doing so again changes nothing. */
public final class Setup {
    private Setup() {}

    /**
     * @param url null for a private repository on this machine
     * @param secrets the choice for {@link Secrets}; null to leave them out, unless the copy has a policy or the repository is private
     * @return whether the directory still needs its first commit
     */
    public static boolean prepare(WorkingCopy copy, @Nullable String url, @Nullable String secrets) {
        List<UrlSpec> known = copy.urls().all();
        String embedded = copy.context().locations().repositoryOf(copy.root());
        UrlSpec wanted = UrlSpec.parse(url == null ? LocalRepositories.urlOf(embedded) + "/trunk" : url);
        if (url != null
                && !known.isEmpty()
                && known.stream().noneMatch(spec -> spec.url().equals(wanted.url()))) {
            throw new Failure("\"" + copy.root() + "\" already is a working copy of "
                    + known.getFirst().shown() + ".\nUse \"fsvs urls\" to change its URLs.");
        }
        OpenCopy open = copy.open();
        open.remotes().beThorough();
        SecretsPolicy choice = secrets == null ? null : SecretsPolicy.tried(secrets);
        boolean newAndPrivate = known.isEmpty() && url == null;
        if (newAndPrivate) {
            createRepository(copy, embedded);
        }
        if (known.isEmpty()) {
            boolean needsDefault =
                    choice == null && url != null && copy.options().sourceOf(Option.SECRETS) == null;
            CopyRegistration.register(
                    copy.open(),
                    UrlList.EMPTY.with(url == null ? wanted.url() : url),
                    needsDefault ? SecretsPolicy.SKIP : choice);
        } else if (choice != null) {
            try (LockedCopy edit = open.lock("setup")) {
                edit.configure(choice);
            }
        }
        requireRepositories(open);
        if (known.isEmpty() && Checkup.liesInTree(copy, wanted)) {
            copy.monitor().note(Checkup.INSIDE);
        }
        RecordResync.ifSpoolIsLost(open);
        try (WorkingCopy configured = new WorkingCopy(copy.context(), copy.root())) {
            if (choice != null) {
                applyChoice(configured, choice);
            } else {
                CopyUrls urls = configured.open().urls();
                ensurePolicy(configured, newAndPrivate ? KnownSecrets.configured(urls) : null);
            }
        }
        open.reload();
        return !copy.ledger().isVersioned(0);
    }

    /** Puts a person's choice in force, and applies it to what is versioned. */
    private static void applyChoice(WorkingCopy copy, SecretsPolicy choice) {
        OpenCopy open = copy.open();
        boolean versioned = copy.ledger().isVersioned(0);
        try (LockedCopy edit = versioned ? open.edit("setup") : open.lock("setup")) {
            open.inheritPolicy(open.urls().all());
            edit.secrets().choose(choice);
            edit.adoptListOfSecrets();
            edit.secrets().save();
            if (versioned && choice.mode() == SecretsPolicy.Mode.ENCRYPT) {
                Secrets.encryptVersioned(edit);
            }
            edit.secrets().noteRecipients();
            announceHistory(copy);
        }
    }

    /**
     * Makes sure that there is a policy. A spool of FSVS in C is left for the first commit to take over.
     *
     * @param first that of a new private repository; null for any other
     */
    private static void ensurePolicy(WorkingCopy copy, @Nullable SecretsPolicy first) {
        OpenCopy open = copy.open();
        try (LockedCopy edit = open.lock("setup")) {
            open.inheritPolicy(open.urls().all());
            if (first != null) {
                edit.secrets().choose(first);
            } else if (open.secrecy().policy().mode() == SecretsPolicy.Mode.NONE) {
                edit.configure(SecretsPolicy.SKIP);
                open.secrecy().tighten(SecretsPolicy.SKIP);
            }
            edit.adoptListOfSecrets();
            edit.secrets().save();
            announceHistory(copy);
        }
    }

    private static void announceHistory(WorkingCopy copy) {
        UrlSpec url = copy.open().urls().target();
        if (copy.ledger().isVersioned(0)
                && url != null
                && copy.open().secrecy().policy().guards()) {
            Secrets.announceHistory(copy, copy.open().remotes().of(url));
        }
    }

    /** An earlier setup says nothing of whether its repository is still there. */
    private static void requireRepositories(OpenCopy copy) {
        for (UrlSpec url : copy.urls().required()) {
            try {
                Repository repository = copy.remotes().of(url);
                long head = repository.head();
                if (copy.place().hasRecords()
                        && copy.view().ledger().header().revisionOf(url.number()) > 0
                        && !repository.isDirectory(TreePath.ROOT, head)) {
                    throw Overlay.missing(url, head);
                }
            } catch (RepositoryFailure e) {
                if (url.localPath() == null) {
                    throw e;
                }
                String remedy = "\nMount it, or put it back from a backup. To begin a new history, remove ";
                throw new Failure(
                        e.getMessage() + remedy + copy.place().conf().file("Urls") + " and run setup again.", e);
            }
        }
    }

    private static void createRepository(WorkingCopy copy, String directory) {
        if (HostPaths.within(copy.context().locations().spool(), directory) != null) {
            throw new Failure(
                    "The option repos names a place in the spool, which is a cache that may be deleted. Choose another.");
        }
        try (LockedCopy _ = copy.open().lock("setup")) {
            LocalRepositories.create(directory);
        }
    }
}
