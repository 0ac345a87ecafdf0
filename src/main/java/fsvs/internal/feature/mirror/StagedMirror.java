package fsvs.internal.feature.mirror;

import fsvs.config.Option;
import fsvs.config.UrlList;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.feature.mirror.store.MirrorTarget;
import fsvs.internal.guard.secrets.PurgeRecord;
import fsvs.internal.guard.secrets.StoredPurges;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.svn.transfer.StagingRepository;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.RawSession;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A mirror's history, loaded into a repository of its own. It can be read there, and can become a tree's private repository. */
public final class StagedMirror implements AutoCloseable {
    private final CopyLocation place;
    private final RepositoryOpener connector;
    private final String repository;
    private final String folder;
    private final StagingRepository staging;
    private final MirroredSettings settings;
    private final long revision;
    private final boolean undoesPurge;

    /** One file of the conf area. */
    public record Setting(int mode, Bytes text) {}

    private StagedMirror(
            CopyLocation place,
            RepositoryOpener connector,
            MirrorTarget mirror,
            long revision,
            MirrorRecovery.Purges purges,
            String folder) {
        this.place = place;
        this.connector = connector;
        this.repository = place.locations().repositoryOf(place.root());
        this.folder = folder;
        this.revision = revision;
        this.staging = new StagingRepository(folder, connector);
        String identity = place.options().text(Option.AGE_IDENTITY);
        place.monitor().begin("Rebuilding", revision, 0);
        try (LocalHistory rebuilt = staging.finish(mirror.replay(revision, identity, staging.sink()))) {
            this.settings = settingsOf(mirror, identity);
            RawSession.requireUnfolded(revision, rebuilt.properties(revision));
            if (!rebuilt.has(TreePath.of(settings.path()), revision)) {
                throw new Failure("Revision " + revision + " has no tree.");
            }
            this.undoesPurge = undoesAPurge(mirror, PurgeRecord.of(rebuilt), purges);
        } catch (RuntimeException e) {
            staging.close();
            throw e;
        }
    }

    /**
     * Loads a mirror beside the private repository.
     *
     * @param upTo the last revision to load; empty for all, which the mirror then must have whole
     */
    static StagedMirror of(WorkingCopy copy, String target, OptionalLong upTo, MirrorRecovery.Purges purges) {
        return load(copy, target, extent -> revisionOf(extent, upTo), purges, besideRepositoryOf(copy));
    }

    /**
     * Loads all revisions that come before any damage.
     *
     * @param needed the revision that must be among them; empty for the last
     */
    public static StagedMirror ofAllThatIsWhole(
            WorkingCopy copy, String target, OptionalLong needed, MirrorRecovery.Purges purges, String folder) {
        return load(copy, target, extent -> Math.max(revisionOf(extent, needed), extent.whole()), purges, folder);
    }

    /** The folder from which one can be installed. The caller keeps other processes away from it. */
    public static String besideRepositoryOf(WorkingCopy copy) {
        return StagingRepository.Purpose.RECOVER.folderBeside(
                copy.context().locations().repositoryOf(copy.root()));
    }

    private static StagedMirror load(
            WorkingCopy copy,
            String target,
            ToLongFunction<MirrorTarget.Extent> last,
            MirrorRecovery.Purges purges,
            String folder) {
        RepositoryOpener connector = copy.open().remotes().connector();
        try (MirrorTarget mirror = MirrorTarget.at(Mirrors.address(target), connector)) {
            return new StagedMirror(
                    copy.open().place(), connector, mirror, last.applyAsLong(mirror.inspect()), purges, folder);
        }
    }

    /** Whether an address is that of a mirror, and not the URL of a tree. */
    public static boolean isMirror(String address, RepositoryOpener connector) {
        try (MirrorTarget target = MirrorTarget.at(Mirrors.address(address), connector)) {
            return target.isMirror();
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

    /** Fails if the mirror is from before a purge, unless that was accepted. */
    private boolean undoesAPurge(MirrorTarget mirror, PurgeRecord held, MirrorRecovery.Purges purges) {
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
        if (!later.isEmpty() && purges == MirrorRecovery.Purges.RESPECT) {
            throw new Failure(news
                    + "\nNothing was recovered. Use a later mirror, or accept that with --undo-purge and purge again.");
        }
        if (!later.isEmpty()) {
            place.monitor()
                    .note("WARNING: " + news + "\nThe recovered repository holds it too; run \"fsvs purge\" again.");
        }
        return !later.isEmpty();
    }

    long revision() {
        return revision;
    }

    public UrlList stagedUrls() {
        return settings.urlsWith(folder);
    }

    public UrlList installedUrls() {
        return settings.urlsWith(repository);
    }

    /** The files of the conf area that have travelled with the history, by the paths that they would have here. */
    public Map<String, Setting> settings() {
        Map<String, Setting> files = new TreeMap<>();
        settings.files()
                .forEach(file ->
                        files.put(file.name().under(file.folderIn(place)), new Setting(file.mode(), file.text())));
        return files;
    }

    /** Makes it the private repository. Of two histories of which one includes the other, the longer is kept. Returns its newest revision. */
    public long install(LockedCopy edit) {
        long head = revision;
        if (HostFiles.exists(repository)) {
            try (LocalHistory there = existing();
                    LocalHistory rebuilt = connector.history(folder)) {
                if (there.includes(rebuilt)) {
                    head = there.head();
                } else if (there.head() == 0 || rebuilt.includes(there)) {
                    staging.replace(there, () -> {});
                } else {
                    throw new Failure(
                            "\"" + repository
                                    + "\" holds another history than the mirror, and is left as it is.\nMove it away, or recover into another directory.");
                }
            }
        } else {
            staging.publishAs(repository);
        }
        if (undoesPurge) {
            edit.forgetHistory();
        }
        return head;
    }

    private MirroredSettings settingsOf(MirrorTarget mirror, String identity) {
        try {
            return MirroredSettings.in(mirror, identity);
        } catch (Failure e) {
            place.monitor()
                    .note("WARNING: " + e.getMessage()
                            + " Unless the conf area is part of the tree, set its patterns and options again.");
            return MirroredSettings.USUAL;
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
    void restoreSettings() {
        try (LocalHistory history = connector.history(repository)) {
            for (MirroredSettings.Stored file : settings.files()) {
                TreePath inside = HostPaths.within(place.root(), file.folderIn(place));
                String path = file.name().under(file.folderIn(place));
                boolean versioned = inside != null
                        && history.has(TreePath.of(settings.path()).resolve(inside), revision);
                if (!versioned && !HostFiles.exists(path)) {
                    HostFiles.makeDirectories(HostPaths.parent(path), 0755, 0755);
                    HostFiles.replace(path, file.mode() & 0666, file.text().toArray());
                }
            }
        }
    }

    /** A copy at another path is a second one beside the first, and must not write to its targets. */
    public void resumeMirrors() {
        MirrorRegistry registry = new MirrorRegistry(place);
        if (registry.all().isEmpty()
                && settings.copy().equals(HostPaths.name(place.conf().folder()))) {
            registry.change(mirrors -> mirrors.addAll(settings.mirrors()));
        }
    }

    @Override
    public void close() {
        staging.close();
    }
}
