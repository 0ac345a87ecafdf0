package fsvs.internal.feature.rebuild;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.hook.HookFiles;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.engine.resync.RecordResync;
import fsvs.internal.engine.setup.CopyRegistration;
import fsvs.internal.engine.update.CheckoutBases;
import fsvs.internal.engine.update.RestoreTargets;
import fsvs.internal.feature.history.Authorship;
import fsvs.internal.feature.mirror.MirrorLag;
import fsvs.internal.feature.mirror.Mirrors;
import fsvs.internal.feature.mirror.StagedMirror;
import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.internal.feature.rebuild.plan.TreeContents;
import fsvs.internal.feature.vendor.PackageRecorder;
import fsvs.internal.feature.vendor.VendorMerge;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.HookPlaces;
import fsvs.internal.system.vendor.VendorFile;
import fsvs.repository.Repository;
import fsvs.scan.Scope;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.Setup;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Makes the rebuilt tree a working copy: of the old history, or for a clone of a new one. Each step opens it anew, since each may change its options. */
final class RebuiltCopy {
    private static final String HEADLINE = "Rebuild from revision ";

    private final Context context;
    private final String root;
    private final RebuildSource source;

    RebuiltCopy(Context context, String root, RebuildSource source) {
        this.context = context;
        this.root = root;
        this.source = source;
    }

    WorkingCopy open() {
        return new WorkingCopy(context, root);
    }

    /** Afterwards, whatever differs from the newest revision is a local change. */
    void adoptHistory() {
        try (WorkingCopy copy = open()) {
            if (!copy.conf().exists() || copy.urls().all().isEmpty()) {
                CopyRegistration.register(copy.open(), source.urls(), null);
            }
        }
        try (WorkingCopy copy = open()) {
            RecordResync.forJoining(copy.open(), source.revisionsToCommitOn());
            try (LockedCopy edit = copy.open().lock("rebuild")) {
                edit.acceptMounts();
                if (copy.urls().all().size() > 1 && source.mirror().isEmpty()) {
                    CheckoutBases.configure(edit, source.revisionsToCommitOn());
                }
            }
        }
        source.mirror().ifPresent(StagedMirror::resumeMirrors);
        // This also gives a shared repository that declares no policy the one that sends no secrets.
        setUp();
    }

    /** Gives a tree that has no URL a private repository. */
    void setUp() {
        try (WorkingCopy copy = open()) {
            Setup.prepare(copy, null, null);
        }
    }

    /** While the vendor's files are still as they came, their texts and modes can be had from the tree. */
    void recordPackages() {
        try (WorkingCopy copy = open()) {
            PackageRecorder.record(copy, Optional.empty());
        }
    }

    /** A file keeps its commit-pipe even if the newest revision lacks it. A clone's own policy decides what is encrypted. */
    void keepPipes(Map<TreePath, RemoteNode> written, boolean isClone) {
        try (WorkingCopy copy = open();
                LockedCopy edit = copy.open().edit("rebuild")) {
            RestoreTargets targets = new RestoreTargets(edit.view(), source.revisions());
            written.forEach((path, node) -> {
                Metadata metadata = node.entry().metadata();
                boolean encrypted = Bytes.of(SecretsPolicy.DECRYPT).equals(metadata.get(Attribute.UPDATE_PIPE));
                if (metadata.has(Attribute.COMMIT_PIPE)
                        && !(isClone && encrypted)
                        && !edit.view().record(path).isVersioned()) {
                    targets.versions().put(path, node);
                }
            });
            if (!targets.versions().isEmpty()) {
                targets.saveMarks(edit, path -> true);
            }
        }
    }

    /** Leaves the administrator's version beside the vendor's, for {@code fsvs merge}. */
    void leaveConflict(FileDecision conflict, Metadata metadata) {
        try (WorkingCopy copy = open()) {
            VendorMerge.leaveConflict(
                    copy, conflict.path(), requireNonNull(conflict.text()), conflict.base(), metadata);
        }
    }

    List<VendorFile> waitingForMerge() {
        try (WorkingCopy copy = open()) {
            return PackageRecorder.waitingAsStored(copy);
        }
    }

    /**
     * Writes the hooks anew, since the old ones may call an fsvs that lay elsewhere.
     *
     * @param setUpByUs if so, a system that had no hooks gets none
     */
    void installHooks(TreeContents old, TreePath etc, boolean setUpByUs) {
        Predicate<HookPlaces.Hook> had = hook -> old.entry(etc.resolve(TreePath.of(hook.place()))) != null;
        try (WorkingCopy copy = open()) {
            if (HookFiles.applyTo(copy)
                    && (!setUpByUs || HookPlaces.HOOKS.stream().anyMatch(had))) {
                HookFiles.install(copy);
            }
            if (HookFiles.applyTo(copy) && had.test(HookPlaces.WATCHER)) {
                HookFiles.installWatcher(copy);
            }
        }
    }

    /**
     * Makes the revision that records the rebuild.
     *
     * @param since a rebuild that a later revision records was committed by a run that was then killed
     */
    Commit.Result commit(Scope scope, String details, long since) {
        boolean recorded = isRecorded(since);
        Context committing = context.with(Option.MKDIR_BASE, "yes").with(Option.EMPTY_COMMIT, recorded ? "no" : "yes");
        try (Authorship by = Authorship.of(new WorkingCopy(committing, root))) {
            String message = by.signed(OsText.printable(HEADLINE + source.revision() + " of " + details, "\n"));
            return Commit.run(
                    by.copy(), new Commit.Request(scope, lines -> message, false, false, scan -> Map.of(), !recorded));
        }
    }

    private boolean isRecorded(long since) {
        try (WorkingCopy copy = open()) {
            Repository repository = copy.open().remotes().of(Commit.destination(copy));
            long head = repository.head();
            List<String> messages = new ArrayList<>();
            if (head > since && repository.exists(TreePath.ROOT, head)) {
                repository.log(TreePath.ROOT, head, since + 1, 0, false, entry -> messages.add(entry.message()));
            }
            return messages.stream().anyMatch(message -> message.startsWith(HEADLINE));
        }
    }

    /** The mirrors, with what they lack. They are synced by the next hook, as after any commit by hand. */
    List<MirrorLag> mirrors() {
        try (WorkingCopy copy = open()) {
            return new Mirrors(copy).refresh();
        }
    }
}
