package fsvs.internal.feature.mirror;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.feature.mirror.store.MirrorTarget;
import fsvs.internal.guard.secrets.GatedHistory;
import fsvs.internal.guard.secrets.PurgeRecord;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.SystemFailure;
import fsvs.repository.LocalRepositories;
import fsvs.scan.Groups;
import fsvs.spool.Lock;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The mirrors of a working copy. Nothing here takes the copy's lock, so no commit ever waits for a target. */
public final class Mirrors {
    private static final Duration PROBE = Duration.ofSeconds(10);

    private final OpenCopy open;
    private final CopyLocation place;
    private final MirrorRegistry registry;

    /** Which mirrors an unattended sync visits. */
    public enum Reach {
        /** Those that are known to lack something. */
        LAGGING,
        ALL
    }

    public Mirrors(WorkingCopy copy) {
        this.open = copy.open();
        this.place = open.place();
        this.registry = new MirrorRegistry(place);
    }

    /** The folder of the repository that commits go to. */
    String repository() {
        open.urls().required();
        UrlSpec url = open.urls().target();
        String folder = url == null ? null : RepositoryOpener.folderOf(url);
        if (folder == null) {
            throw new Failure("Only a repository on this machine can be mirrored, and \"" + place.root()
                    + "\" commits to none. A server's administrator mirrors it with svnsync.");
        }
        return folder;
    }

    /** A URL as it is stored, or the resolved path of a folder. */
    static String address(String given) {
        if (given.isBlank()) {
            throw new Failure("The target is empty. Name a folder or a URL.");
        }
        return UrlSpec.looksLikeUrl(given) ? UrlSpec.parse(given).url() : HostPaths.real(given);
    }

    /**
     * Begins a mirror, or takes one of this repository up again, and fills it.
     *
     * @param secrets {@code plain} or {@code encrypt=RECIPIENT}; empty if nobody has chosen, which is refused
     */
    public MirrorLag add(String name, String given, String secrets) {
        if (!name.matches("[\\p{L}\\p{N}][\\p{L}\\p{N}._-]{0,63}")) {
            throw new Failure(
                    "A mirror's name has up to 64 letters, digits, dots, hyphens and underscores, and begins with a letter or digit.");
        }
        String repository = repository();
        GatedHistory outlet = new GatedHistory(secrets.isEmpty() ? SecretsPolicy.NONE : SecretsPolicy.tried(secrets));
        Mirror mirror = new Mirror(name, address(given), outlet.policy().text(), Mirror.Progress.NONE);
        for (Mirror other : registry.all()) {
            if (other.name().equals(name) != other.shownTarget().equals(mirror.shownTarget())) {
                throw new Failure("The mirror \"" + other.name() + "\" already goes to " + other.shownTarget()
                        + ". Choose another name and target, or remove it first.");
            }
        }
        open.remotes().of(requireNonNull(open.urls().target()));
        Mirror claimed = visit(List.of(mirror), Duration.ZERO, (task, target, source) -> {
                    makeRoom(mirror, repository);
                    target.claim(source, outlet);
                    task.holds(target.holds(source, outlet), source);
                })
                .getFirst();
        if (!claimed.progress().problem().isEmpty()) {
            throw new Failure(claimed.progress().problem());
        }
        registry.change(mirrors -> {
            mirrors.removeIf(old -> old.name().equals(name));
            mirrors.add(claimed);
        });
        return sync(List.of(claimed), Duration.ZERO).getFirst();
    }

    /** Creates a target folder, but not its parent, which may be a disk that is not mounted. */
    private void makeRoom(Mirror mirror, String repository) {
        String local = mirror.localPath();
        if (local == null) {
            return;
        }
        String path = HostPaths.real(local);
        if (Stream.of(repository, place.locations().spool(), place.locations().repositories())
                .anyMatch(own -> HostPaths.within(own, path) != null)) {
            throw new Failure(
                    "\"" + path + "\" lies in the spool or among the repositories, and would be lost with them.");
        }
        boolean folder = !UrlSpec.looksLikeUrl(mirror.target());
        if (folder && HostFiles.exists(path + "/db/fs-type")) {
            throw new Failure(
                    "\"" + path + "\" is a Subversion repository. Name it as " + LocalRepositories.urlOf(path) + ".");
        }
        boolean created = folder && !HostFiles.isDirectory(path);
        if (created && (HostFiles.exists(path) || !HostFiles.isDirectory(HostPaths.parent(path)))) {
            throw new Failure("\"" + (HostFiles.exists(path) ? path : HostPaths.parent(path))
                    + "\" is not a directory. Is it mounted?");
        }
        if (created) {
            HostFiles.makeDirectories(path, 0700, 0700);
        }
        if (wouldBeVersioned(path)) {
            if (created) {
                HostFiles.removeTree(path);
            }
            throw new Failure(
                    "\"" + path
                            + "\" lies in the tree, so the mirror would be committed to itself. Name a place outside, or one that is ignored.");
        }
    }

    private boolean wouldBeVersioned(String path) {
        TreePath inside = HostPaths.within(place.root(), path);
        if (inside == null) {
            return false;
        }
        CopyState view = open.view();
        for (TreePath above = inside; !above.isRoot() && !view.record(above).isKnown(); above = above.parent()) {
            Found found = view.disk().find(above);
            Groups.Rule rule = found == null ? null : view.groups().match(found, view.disk());
            if (rule != null && rule.group().ignored()) {
                return false;
            }
        }
        return true;
    }

    /** Forgets a mirror, and returns its target, which stays as it is. */
    public String remove(String name) {
        String target = registry.named(name).shownTarget();
        registry.change(mirrors -> mirrors.removeIf(mirror -> mirror.name().equals(name)));
        return target;
    }

    /** Forgets the mirrors that are the repository of this URL, and returns their names. */
    List<String> removeThoseHolding(UrlSpec url) {
        List<String> names = registry.all().stream()
                .filter(mirror -> (url.shown() + "/").startsWith(mirror.shownTarget() + "/"))
                .map(Mirror::name)
                .toList();
        names.forEach(this::remove);
        return names;
    }

    /** The mirrors' targets by their names. It needs no repository. */
    public Map<String, String> targets() {
        Map<String, String> targets = new LinkedHashMap<>();
        registry.all().forEach(mirror -> targets.put(mirror.name(), mirror.shownTarget()));
        return targets;
    }

    /** Each mirror's lag by what the last sync found. It touches no target, so it cannot hang. */
    public List<MirrorLag> lags() {
        return lagsOf(registry.all());
    }

    /** Each mirror's lag by what its target says now, within a few seconds. It changes nothing. */
    public List<MirrorLag> probe() {
        return lagsOf(probed());
    }

    /** As {@link #probe}, but it stores what it finds. */
    public List<MirrorLag> refresh() {
        List<Mirror> found = probed();
        found.forEach(registry::note);
        return lagsOf(found);
    }

    private List<Mirror> probed() {
        return visit(registry.all(), PROBE, (task, target, source) -> {
            task.holds(target.holds(source, task.mirror().outlet()), source);
            task.recheck(target, source);
        });
    }

    /** Leaves a note in each mirror that is from before a purge, and warns of those that cannot be reached. */
    public void leavePurgeNotes() {
        List<Mirror> visited =
                visit(registry.all(), PROBE, (task, target, source) -> notePurge(task.mirror(), target, source));
        for (Mirror mirror : visited) {
            if (!mirror.progress().problem().isEmpty()) {
                place.monitor()
                        .note("WARNING: The mirror \"" + mirror.name()
                                + "\" has no note of the purge until a sync reaches it. "
                                + OsText.printable(mirror.progress().problem(), "\n"));
            }
        }
    }

    /** A purge changes the marks of all revisions, so a mirror that still follows the repository is from after it. */
    private static void notePurge(Mirror mirror, MirrorTarget target, LocalHistory source) {
        PurgeRecord record = PurgeRecord.of(source);
        try {
            if (record.count() > 0) {
                target.holds(source, mirror.outlet());
            }
        } catch (MirrorTarget.Foreign outOfStep) {
            // The names of files are secrets of an encrypted mirror, and the note is plain text.
            target.leavePurgeNote(mirror.outlet().encrypts() ? record.withoutPaths() : record);
        }
    }

    /** Sends the named mirrors, or else all, what they lack. */
    public List<MirrorLag> sync(List<String> names) {
        return sync(
                names.isEmpty()
                        ? registry.all()
                        : names.stream().map(registry::named).toList(),
                Duration.ZERO);
    }

    /**
     * The sync that follows an automatic commit. A target that fails is told of in its lag.
     *
     * @param limit after which it gives up, keeping what has arrived; zero for none
     * @return the lags of the mirrors that were visited
     */
    public List<MirrorLag> catchUp(Reach reach, Duration limit) {
        List<Mirror> mirrors = registry.all();
        if (reach == Reach.LAGGING && !mirrors.isEmpty()) {
            Set<String> lagging = lagsOf(mirrors).stream()
                    .filter(lag -> lag.behind() > 0)
                    .map(MirrorLag::name)
                    .collect(Collectors.toSet());
            mirrors = mirrors.stream()
                    .filter(mirror -> lagging.contains(mirror.name()))
                    .toList();
        }
        return sync(mirrors, limit);
    }

    private List<MirrorLag> sync(List<Mirror> mirrors, Duration limit) {
        if (mirrors.isEmpty()) {
            return List.of();
        }
        List<Mirror> all = registry.all();
        CopyUrls urls = open.urls();
        List<Mirror> visited = visit(mirrors, limit, (task, target, source) -> {
            Mirror mirror = task.mirror();
            GatedHistory outlet = mirror.outlet();
            try (Lock _ = turn(mirror, task)) {
                // The process that had its turn before may have sent later revisions than this one has seen.
                try (LocalHistory current = source.reopened()) {
                    notePurge(mirror, target, current);
                    target.fill(current, outlet, revision -> task.holds(revision, current));
                    byte[] settings = MirroredSettings.of(urls, current.folder(), all, outlet)
                            .encoded();
                    String digest = Md5.of(settings).toString();
                    if (!digest.equals(mirror.progress().settings()) || !target.hasSettings(outlet)) {
                        target.saveSettings(settings, outlet);
                    }
                    task.recheck(target, current);
                    String path = mirror.localPath();
                    task.found(new Mirror.Progress(
                            current.head(),
                            current.mark(current.head()),
                            digest,
                            path != null && SharedDiskDetector.areShared(path, place.root()),
                            Instant.now(),
                            ""));
                }
            }
        });
        visited.forEach(registry::note);
        return lagsOf(visited);
    }

    /** Waits until no other process of this machine writes to a mirror. */
    private Lock turn(Mirror mirror, MirrorTask task) {
        try {
            return registry.lock(
                    "mirror-" + Md5.of(OsText.encode(mirror.name())),
                    Duration.ofSeconds(place.options().number(Option.LOCK_TIMEOUT)));
        } catch (SystemFailure e) {
            throw e;
        } catch (Failure e) {
            task.advance(0, 0);
            throw new Failure("Another sync of " + mirror.shownTarget() + " is running (option lock_timeout).", e);
        }
    }

    private List<Mirror> visit(List<Mirror> mirrors, Duration limit, MirrorTask.Work work) {
        if (mirrors.isEmpty()) {
            return mirrors;
        }
        RepositoryOpener connector = open.remotes().connector();
        return MirrorTask.all(
                mirrors, connector, repository(), new MirrorTask.Limits(limit, connector.silence()), work);
    }

    private List<MirrorLag> lagsOf(List<Mirror> mirrors) {
        if (mirrors.isEmpty()) {
            return List.of();
        }
        try (LocalHistory source = open.remotes().connector().history(repository())) {
            return mirrors.stream().map(mirror -> MirrorLag.of(mirror, source)).toList();
        }
    }
}
