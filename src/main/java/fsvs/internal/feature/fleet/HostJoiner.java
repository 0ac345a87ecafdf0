package fsvs.internal.feature.fleet;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.Connections;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.remote.RelativeUrls;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.engine.commit.RemoteCommit;
import fsvs.internal.engine.resync.RecordResync;
import fsvs.internal.engine.setup.CopyRegistration;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.svn.session.CommitBackoff;
import fsvs.posix.HostPaths;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.RepositoryFailure;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Setup;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a directory a host over some bases, ready for the commit of its differences from them. Doing so again finishes
 * or changes nothing.
 */
public final class HostJoiner {
    private static final int PRIORITY_STEP = 10;

    private HostJoiner() {}

    /**
     * @param bases a later one wins over an earlier one
     * @param secrets as for {@link Setup#prepare}
     * @return whether the commit is still to be made
     */
    public static boolean prepare(WorkingCopy copy, List<String> bases, String host, @Nullable String secrets) {
        UrlList wanted = urlsOf(bases, host);
        if (copy.urls().all().isEmpty()) {
            requireUsable(copy.open().remotes(), wanted);
            SecretsPolicy choice = secrets == null ? null : SecretsPolicy.tried(secrets);
            CopyRegistration.register(
                    copy.open(),
                    wanted,
                    choice == null && copy.options().sourceOf(Option.SECRETS) == null ? SecretsPolicy.SKIP : choice);
        } else if (!layersOf(copy.urls()).equals(layersOf(wanted))
                || copy.urls().all().getFirst().name().isEmpty()) {
            throw new Failure("\"" + copy.root() + "\" already is a working copy of "
                    + copy.urls().all().stream().map(UrlSpec::shown).collect(Collectors.joining(" over "))
                    + ".\nUse \"fsvs urls\" to change its URLs.");
        }
        try (LockedCopy edit = copy.open().lock("setup")) {
            edit.setOption(Option.COMMIT_TO, copy.urls().all().getFirst().name());
            edit.setOption(Option.JOINED, "yes");
        }
        try (WorkingCopy configured = new WorkingCopy(copy.context(), copy.root())) {
            if (Setup.prepare(configured, host, secrets)) {
                createUrl(configured.open());
                RecordResync.forJoining(configured.open());
            }
            Connections remotes = configured.open().remotes();
            return !remotes.layering(remotes.first().url(), remotes.first().head())
                    .joined();
        }
    }

    private static List<String> layersOf(UrlList urls) {
        return urls.all().stream().map(url -> url.readOnly() + " " + url.url()).toList();
    }

    private static UrlList urlsOf(List<String> bases, String host) {
        List<UrlSpec> urls = new ArrayList<>();
        for (String text : Stream.concat(bases.stream(), Stream.of(host)).toList()) {
            UrlSpec given = UrlSpec.parse(text);
            boolean base = urls.size() < bases.size();
            String usual = !base
                    ? "host"
                    : bases.size() == 1 ? "base" : HostPaths.name(given.url()).replaceAll("[^\\w.-]", "_");
            String name = given.name().isEmpty() ? usual : given.name();
            for (UrlSpec other : urls) {
                if (RelativeUrls.overlap(other, given)) {
                    throw new Failure(given.shown() + " and " + other.shown()
                            + " overlap; each layer needs a directory of its own.");
                } else if (other.name().equals(name)) {
                    throw new Failure("Two layers would be named \"" + name + "\". Name one, as in name:role,"
                            + other.shown() + ".");
                }
            }
            int priority = PRIORITY_STEP * (bases.size() + 1 - urls.size());
            urls.add(new UrlSpec(urls.size() + 1, name, priority, given.target(), base, given.url()));
        }
        return new UrlList(urls);
    }

    /** Checks the URLs before they are stored: each base must exist, and the host's URL must be unused. */
    private static void requireUsable(Connections remotes, UrlList urls) {
        for (UrlSpec url : urls.all()) {
            try (Repository repository = remotes.unchecked(url)) {
                long revision = repository.resolve(url.targetRevision());
                if (url.readOnly() && !repository.isDirectory(TreePath.ROOT, revision)) {
                    throw new Failure("The base " + url.shown() + " is no directory in revision " + revision
                            + ".\n\"fsvs setup DIR " + url.shown() + "\" on a model host makes one.");
                }
                if (!url.readOnly() && repository.exists(TreePath.ROOT, revision) && !isUnused(repository, revision)) {
                    throw new Failure(
                            url.shown()
                                    + " already holds a tree, so nothing was set up.\n\"fsvs checkout DIR URL\" brings that host back; a new host needs a URL of its own.");
                }
            }
        }
    }

    private static boolean isUnused(Repository repository, long revision) {
        return repository.isDirectory(TreePath.ROOT, revision)
                && repository.children(TreePath.ROOT, revision).isEmpty()
                && Layering.of(repository.treeProperties(revision)).bases().isEmpty();
    }

    /** Creates the host's URL with this directory's metadata, since the tree's root comes from that URL. */
    private static void createUrl(OpenCopy open) {
        Repository repository = open.remotes().first();
        try (LockedCopy edit = open.lock("setup")) {
            Entry root = requireNonNull(edit.view().disk().find(TreePath.ROOT)).entry();
            // Hosts that join at the same time may all set out to create the folder above them. Apache also refuses a
            // new
            // name in that folder if any host has committed since we asked for the newest revision.
            for (int attempt = 1; ; attempt++) {
                long head = repository.head();
                Node old = repository.node(TreePath.ROOT, head, none -> null);
                try {
                    if (old == null || old.bare()) {
                        CopyState view = edit.view();
                        new RemoteCommit(view, repository.url(), view.gate())
                                .send(head, "Create the host's URL", commit -> commit.directory(root, old, null));
                    }
                    return;
                } catch (RepositoryFailure e) {
                    if (!e.isRace() || repository.head() == head || attempt == CommitBackoff.MOST_ATTEMPTS) {
                        throw e;
                    }
                    CommitBackoff.after(attempt);
                }
            }
        }
    }
}
