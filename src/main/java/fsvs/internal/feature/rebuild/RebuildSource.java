package fsvs.internal.feature.rebuild;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.install.ContentSource;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.remote.Overlay;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.copy.vendor.RecordedPackages;
import fsvs.internal.engine.update.CheckoutBases;
import fsvs.internal.feature.mirror.StagedMirror;
import fsvs.internal.feature.rebuild.plan.LoggedPackages;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.StoredPurges;
import fsvs.internal.svn.history.UrlHistory;
import fsvs.posix.Accounts;
import fsvs.posix.TemporaryFolder;
import fsvs.repository.Repository;
import fsvs.tree.Cached;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The history that a rebuild reads: a mirror, which is loaded into a repository first, or a URL with its bases. */
final class RebuildSource implements AutoCloseable {
    private final WorkingCopy reader;
    private final OpenCopy open;
    private @Nullable TemporaryFolder scratch;
    private @Nullable StagedMirror mirror;
    private SortedMap<Integer, Long> revisions = new TreeMap<>();
    private int host;
    private final Cached<RecordedPackages> packages;

    /** What the log says up to the revision. */
    record Log(List<String> installs, Set<TreePath> removed) {}

    RebuildSource(WorkingCopy copy) {
        this.reader = new WorkingCopy(copy.context(), copy.root());
        this.open = reader.open();
        this.packages = new Cached<>(() -> RecordedPackages.of(open.remotes(), revisions));
    }

    /** Refuses a mirror that is damaged, unless the revision lies before the damage. */
    void connect(RebuildRequest request) {
        open.remotes().startAfresh();
        if (!StagedMirror.isMirror(request.source(), open.remotes().connector())) {
            open.visit(UrlSpec.parse(request.source()));
            return;
        }
        String folder = StagedMirror.besideRepositoryOf(reader);
        if (!request.carriesOut()) {
            scratch = new TemporaryFolder();
            folder = scratch.path() + "/repository";
        }
        OptionalLong needed = request.revision() instanceof Revision.Numbered(long number)
                ? OptionalLong.of(number)
                : OptionalLong.empty();
        mirror = StagedMirror.ofAllThatIsWhole(reader, request.source(), needed, request.purges(), folder);
        open.useUrls(mirror.stagedUrls());
    }

    /** Settles on a revision of the host's URL, and on those of its bases that it lay over then. */
    void choose(@Nullable Revision asked) {
        UrlSpec own = ownUrl();
        revisions = open.remotes().resolve(null);
        if (asked != null) {
            revisions.put(own.number(), open.remotes().resolve(own, asked));
        }
        Layering layering = open.remotes().layering(own, revisions.getOrDefault(own.number(), 0L));
        for (UrlSpec base : open.urls().basesOf(own)) {
            layering.below(own, base).ifPresent(below -> revisions.put(base.number(), below.revision()));
        }
        revisions = new TreeMap<>(CheckoutBases.add(open, revisions));
        host = ownUrl().number();
        if (revision() == 0 || !repository().isDirectory(TreePath.ROOT, revision())) {
            throw new Failure("The source has no tree in revision " + revision() + ".");
        }
    }

    /** Goes on with the revisions of an earlier run. */
    void resume(SortedMap<Integer, Long> earlier) {
        revisions = earlier;
    }

    private UrlSpec ownUrl() {
        return open.urls().required().stream()
                .filter(url -> !url.readOnly())
                .findFirst()
                .orElse(open.urls().required().getFirst());
    }

    Repository repository() {
        return open.remotes().of(host);
    }

    SortedMap<Integer, Long> revisions() {
        return revisions;
    }

    long revision() {
        return revisions.getOrDefault(host, 0L);
    }

    /** The revisions that the next commit builds on: the host's newest, over the bases that were rebuilt. */
    SortedMap<Integer, Long> revisionsToCommitOn() {
        SortedMap<Integer, Long> latest = new TreeMap<>(revisions);
        latest.put(host, repository().head());
        return latest;
    }

    UrlList urls() {
        return open.urls().list();
    }

    Optional<StagedMirror> mirror() {
        return Optional.ofNullable(mirror);
    }

    /** Makes a mirror's history the private repository, and reads from there. */
    void install(LockedCopy edit) {
        if (mirror != null) {
            open.remotes().close();
            packages.forget();
            mirror.install(edit);
            open.useUrls(mirror.installedUrls());
        }
    }

    /** What some revisions have at and below a path, with the owners' numbers from some accounts. */
    RevisionTreeContents tree(Map<Integer, Long> at, TreePath top, Accounts accounts) {
        NavigableMap<TreePath, RemoteNode> nodes = new TreeMap<>();
        open.remotes()
                .resolvingBy(
                        accounts,
                        () -> nodes.putAll(Overlay.of(open.remotes(), at, top).entries()));
        return new RevisionTreeContents(open, nodes);
    }

    boolean has(TreePath path) {
        return Overlay.one(open.remotes(), revisions, path) != null;
    }

    ContentSource texts(Map<TreePath, RemoteNode> nodes) {
        return open.fetcher().source(nodes);
    }

    /** Reads the texts that are going to be written. Those of a mirror were checked while it was loaded. */
    void requireWhole(Map<TreePath, RemoteNode> nodes) {
        if (mirror != null) {
            return;
        }
        Map<TreePath, RemoteNode> plain = new TreeMap<>(nodes);
        plain.values().removeIf(node -> node.entry().kind() != Kind.FILE || node.isFiltered());
        reader.monitor().begin("Checking", plain.size(), 0);
        texts(plain).deliver(List.copyOf(plain.keySet()), path -> {
            Hasher hasher = Hasher.plain();
            return ByteSink.of(hasher, () -> {
                if (!new Content.File(hasher.finish().md5())
                        .equals(requireNonNull(plain.get(path)).entry().content())) {
                    throw new Failure(
                            "The source is damaged: the text of \"" + path.dotted() + "\" does not have its MD5.");
                }
                reader.monitor().advance(1, 0);
            });
        });
    }

    RecordedPackages packages() {
        return packages.get();
    }

    SortedSet<TreePath> leftOut() {
        SortedSet<TreePath> paths = new TreeSet<>();
        revisions.forEach((url, revision) -> paths.addAll(
                SecretsDeclaration.of(open.remotes().of(url), revision).leftOut()));
        return paths;
    }

    List<TreePath> purged() {
        return StoredPurges.pathsOf(repository());
    }

    Log log() {
        Log log = new Log(new ArrayList<>(), new TreeSet<>());
        try (UrlHistory history = UrlHistory.of(repository())) {
            history.log(TreePath.ROOT, revision()).forEachRemaining(revision -> {
                if (LoggedPackages.isOfAnInstall(revision.message())) {
                    log.installs().add(revision.message());
                } else {
                    revision.changedPaths().stream()
                            .filter(path -> path.removes()
                                    && !path.aboveUrl()
                                    && !path.path().isRoot())
                            .forEach(path -> log.removed().add(path.path()));
                }
            });
        }
        Collections.reverse(log.installs());
        return log;
    }

    @Override
    public void close() {
        reader.close();
        if (mirror != null) {
            mirror.close();
        }
        if (scratch != null) {
            scratch.close();
        }
    }
}
