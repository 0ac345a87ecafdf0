package fsvs.workingcopy;

import fsvs.config.GroupPattern;
import fsvs.config.Option;
import fsvs.config.Templates;
import fsvs.config.TextFile;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.LocalRepositories;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.secrets.Declaration;
import fsvs.secrets.Policy;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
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
        copy.remotes().beThorough();
        Policy choice = secrets == null ? null : Secrets.checked(secrets);
        if (known.isEmpty()) {
            if (url == null) {
                createRepository(copy, embedded);
            }
            copy.useUrls(UrlList.EMPTY.with(wanted.url()));
            copy.remotes().startAfresh();
            // A URL that leads nowhere must not be stored.
            copy.remotes().of(copy.urls().all().getFirst()).head();
            if (choice != null || (url != null && copy.options().sourceOf(Option.SECRETS) == null)) {
                // Before the URL is stored, so that no interruption leaves a copy that would send everything.
                Secrets.configure(copy, choice == null ? Policy.SKIP : choice);
            }
            if (!HostFiles.exists(copy.conf().file("Ign"))) {
                copy.conf().savePatterns(defaultPatterns(copy));
            }
            Urls.add(copy, List.of(url == null ? wanted.url() : url));
            copy.remotes().witnessAfresh(Ledger.empty().header(), Map.of());
        } else if (choice != null) {
            Secrets.configure(copy, choice);
        }
        requireRepositories(copy);
        SyncRepos.ifSpoolIsLost(copy);
        try (WorkingCopy configured = new WorkingCopy(copy.context(), copy.root())) {
            settlePolicy(configured, choice, known.isEmpty() && url == null);
        }
        copy.reload();
        return !copy.ledger().isVersioned(0);
    }

    /** Puts the choice in force, or else makes sure that there is a policy. A new one is applied to what is versioned. */
    private static void settlePolicy(WorkingCopy copy, @Nullable Policy choice, boolean newAndPrivate) {
        UrlSpec url = Secrecy.target(copy);
        boolean versioned = copy.ledger().isVersioned(0);
        // Without a choice, a spool of FSVS in C is left for the first commit to take over.
        try (Edit edit = choice != null && versioned ? Edit.begin(copy, "setup") : Edit.unchecked(copy, "setup")) {
            Secrecy secrecy = copy.secrecy();
            if (url != null) {
                secrecy.learn(Declaration.of(
                        copy.remotes().of(url), copy.remotes().of(url).head()));
            }
            boolean lacking = secrecy.policy().mode() == Policy.Mode.NONE;
            if (choice != null || newAndPrivate) {
                secrecy.choose(choice == null ? Secrecy.configured(copy) : choice);
            } else if (lacking) {
                Secrets.configure(copy, Policy.SKIP);
                secrecy.tighten(Policy.SKIP);
            }
            secrecy.adoptList();
            secrecy.save();
            if (versioned && choice != null && choice.mode() == Policy.Mode.ENCRYPT) {
                Secrets.encryptVersioned(copy, edit);
            }
            if (choice != null) {
                secrecy.noteRecipients();
                secrecy.save();
            }
            if (versioned && url != null && secrecy.policy().guards()) {
                Secrets.announceHistory(copy, copy.remotes().of(url));
            }
        }
    }

    /** An earlier setup says nothing of whether its repository is still there. */
    private static void requireRepositories(WorkingCopy copy) {
        for (UrlSpec url : copy.requiredUrls()) {
            try {
                Repository repository = copy.remotes().of(url);
                long head = repository.head();
                if (HostFiles.exists(copy.spool().file("dir"))
                        && copy.ledger().header().revisionOf(url.number()) > 0
                        && !repository.isDirectory(TreePath.ROOT, head)) {
                    throw Overlay.missing(url, head);
                }
            } catch (RepositoryFailure e) {
                throw url.localPath() == null
                        ? e
                        : new Failure(
                                e.getMessage()
                                        + "\nMount it, or put it back from a backup. To begin a new history, remove "
                                        + copy.conf().file("Urls") + " and run setup again.",
                                e);
            }
        }
    }

    private static void createRepository(WorkingCopy copy, String directory) {
        if (HostPaths.within(copy.context().locations().spool(), directory) != null) {
            throw new Failure(
                    "The option repos names a place in the spool, which is a cache that may be deleted. Choose another.");
        }
        try (Edit _ = Edit.unchecked(copy, "setup")) {
            LocalRepositories.create(directory);
        }
    }

    /** The common set, the one for a whole system if the tree is one, and the one for /etc wherever that lies in it. */
    private static List<GroupPattern> defaultPatterns(WorkingCopy copy) {
        boolean system = Stream.of("etc", "usr", "var")
                .allMatch(name -> HostFiles.isDirectory(HostPaths.join(copy.root(), name)));
        List<String> texts = new ArrayList<>(template("common"));
        if (system) {
            texts.addAll(template("root"));
            template("etc").forEach(text -> texts.add("./etc" + text.substring(1)));
        } else if (HostPaths.name(copy.root()).equals("etc")
                || HostFiles.exists(HostPaths.join(copy.root(), "passwd"))) {
            texts.addAll(template("etc"));
        }
        TreePath credentials = HostPaths.within(
                copy.root(), HostPaths.join(copy.context().locations().conf(), "svn/auth"));
        if (credentials != null) {
            texts.add(GroupPattern.quote(credentials.dotted()) + "/*/*");
        }
        return texts.stream()
                .distinct()
                .map(text -> GroupPattern.parse(text, copy.root()))
                .toList();
    }

    private static List<String> template(String name) {
        return TextFile.lines(name, OsText.encode(Templates.text("ignore/" + name, Map.of()))).stream()
                .map(TextFile.Line::text)
                .toList();
    }
}
