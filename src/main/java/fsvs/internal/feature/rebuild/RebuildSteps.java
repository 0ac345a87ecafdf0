package fsvs.internal.feature.rebuild;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.engine.validation.Validation;
import fsvs.internal.feature.mirror.MirrorLag;
import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.internal.feature.rebuild.plan.PackageSources;
import fsvs.internal.system.accounts.AccountMerge;
import fsvs.internal.system.accounts.AccountTexts;
import fsvs.internal.system.accounts.LoginAccount;
import fsvs.internal.system.installers.PackageInstaller;
import fsvs.internal.system.installers.ServiceStartBan;
import fsvs.internal.system.installers.SystemShell;
import fsvs.internal.system.services.ValidationResult;
import fsvs.internal.system.vendor.VendorFile;
import fsvs.scan.Scope;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/** The steps of a rebuild, in their order. Each looks at the machine anew and does what is missing, so each can be run again. */
final class RebuildSteps {
    private static final String VENDORS_IS_LIVE = "the vendor's version is live";

    private final WorkingCopy copy;
    private final RebuildRequest request;
    private final NewMachine machine;
    private final RebuildSource source;
    private final RebuildPlanner planner;
    private final RebuildProgress progress;
    private final RebuiltCopy rebuilt;
    private final List<Leftover> leftovers = new ArrayList<>();
    private final SortedSet<TreePath> written = new TreeSet<>();

    RebuildSteps(
            WorkingCopy copy,
            RebuildRequest request,
            NewMachine machine,
            RebuildSource source,
            RebuildPlanner planner,
            RebuildProgress progress) {
        this.copy = copy;
        this.request = request;
        this.machine = machine;
        this.source = source;
        this.planner = planner;
        this.progress = progress;
        this.rebuilt = new RebuiltCopy(copy.context(), copy.root(), source);
    }

    Rebuild.Result run(RebuildPlan plan, boolean resumed) {
        begin(plan);
        judgeFreshSystem();
        RebuildPlanner.Files files;
        TreePath etc = machine.etc();
        if (etc == null) {
            becomeWorkingCopy();
            files = writeFiles(plan.accounts());
        } else {
            files = rebuildSystem(plan, resumed);
            if (!progress.finished()) {
                rebuilt.installHooks(planner.old(), etc, planner.settings().areKnown());
            }
        }
        say("Validating.");
        validate();
        listWhatIsLeft(files.decisions().values());
        OptionalLong committed = commit(plan);
        List<MirrorLag> mirrors = rebuilt.mirrors();
        progress.pending().clear();
        files.decisions().values().stream()
                .filter(decision -> decision.action() == FileDecision.Action.UNREADABLE)
                .forEach(decision -> progress.pending().add(decision.path()));
        progress.asFinished().save(copy.spool());
        leftovers.sort(Comparator.comparing(Leftover::topic));
        return new Rebuild.Result(
                committed, etc != null, List.copyOf(files.decisions().values()), files.warnings(), mirrors, leftovers);
    }

    private void say(String step) {
        copy.monitor().advance(0, 0);
        copy.monitor().note(step);
    }

    /** The settings come first, since they name the validators and the pipes. Without URLs they make no working copy yet. */
    private void begin(RebuildPlan plan) {
        try (WorkingCopy tree = rebuilt.open();
                LockedCopy edit = tree.open().lock("rebuild")) {
            if (!request.isClone()) {
                source.install(edit);
            }
            progress.addedUsers().addAll(plan.accounts().addedUsers());
            progress.save(copy.spool());
            edit.finishInterruptedInstall();
        }
        if (!progress.finished()) {
            write(disk -> planner.settings().changesOfTree(new DiskContents(disk), request.isClone()));
            planner.settings().writeMissing(request.isClone());
        }
    }

    private RebuildPlanner.Files rebuildSystem(RebuildPlan plan, boolean resumed) {
        say("Merging the accounts.");
        write(disk -> planner.accountFiles(planner.accounts(disk), disk));
        List<LoginAccount> homeOwners = planner.homeOwners(plan.accounts());
        SystemShell shell =
                new SystemShell(machine.root(), line -> copy.monitor().note("  " + OsText.printable(line, "\t")));
        PackageInstallation packages = new PackageInstallation(
                plan.packages(), format -> PackageInstaller.of(format, shell), machine::packages);
        RebuildPlanner.Files files;
        try (ServiceStartBan ban = new ServiceStartBan(machine.root())) {
            if (!plan.installs().isEmpty() || packages.hasUnfinished()) {
                say("Installing packages.");
                write(disk -> plan.files().stream().filter(planner::comesFirst).toList());
                ban.impose();
            }
            packages.run(resumed);
            // Only now, since a package knows better who should own the home of its account.
            homeOwners.forEach(new HomeDirectories(machine)::make);
            packages.retryUnfinished();
            judgeFreshSystem();
            becomeWorkingCopy();
            rebuilt.recordPackages();
            try (Disk disk = machine.place().openDisk()) {
                files = writeFiles(planner.accounts(disk));
            }
            packages.retryUnfinished();
        }
        rebuilt.recordPackages();
        leftovers.addAll(packages.missing());
        homeOwners.forEach(user -> leftovers.add(
                new Leftover(Leftover.Topic.DATA, machine.root() + user.home(), "the home of " + user.name())));
        return files;
    }

    private void becomeWorkingCopy() {
        if (progress.finished()) {
            return;
        }
        if (request.isClone()) {
            rebuilt.setUp();
        } else {
            rebuilt.adoptHistory();
        }
    }

    private RebuildPlanner.Files writeFiles(AccountMerge accounts) {
        say("Writing the files.");
        RebuildPlanner.Files files;
        try (Disk disk = machine.place().openDisk()) {
            files = planner.files(disk, accounts);
        }
        Map<TreePath, RemoteNode> carried = new TreeMap<>(planner.old().nodes());
        carried.keySet()
                .removeIf(path -> !files.decisions().containsKey(path)
                        || requireNonNull(files.decisions().get(path)).wanted() == null);
        // First, so that a secret is never back without its commit-pipe.
        rebuilt.keepPipes(carried, request.isClone());
        write(disk -> files.decisions().values());
        for (FileDecision decision : files.decisions().values()) {
            if (decision.action() == FileDecision.Action.CONFLICT) {
                rebuilt.leaveConflict(
                        decision,
                        requireNonNull(planner.old().entry(decision.path())).metadata());
            }
        }
        return files;
    }

    private void write(Function<Disk, Collection<FileDecision>> plan) {
        try (WorkingCopy tree = rebuilt.open();
                LockedCopy edit = tree.open().lock("rebuild");
                Disk disk = tree.open().place().openDisk()) {
            Collection<FileDecision> decisions = plan.apply(disk);
            for (FileDecision decision : decisions) {
                Entry wanted = decision.wanted();
                if (decision.action() == FileDecision.Action.MERGE
                        && wanted != null
                        && wanted.content() instanceof Content.File(Md5 md5)
                        && !AccountTexts.NAMES.contains(decision.path().name().toString())) {
                    progress.merged().put(decision.path(), md5);
                }
                if (decision.action().changesTree()) {
                    written.add(decision.path());
                }
            }
            progress.save(copy.spool());
            for (TreePath path : TreeChanges.apply(edit, disk, decisions, planner.old(), source)) {
                leftovers.add(new Leftover(
                        Leftover.Topic.CONFLICT,
                        path.under(copy.root()),
                        "it has changed meanwhile, or cannot be made here"));
            }
        }
    }

    /** Notes what each validator says when it first applies, which for that of a new package is before any file is carried over. */
    private void judgeFreshSystem() {
        if (progress.finished()) {
            return;
        }
        try (WorkingCopy tree = rebuilt.open()) {
            Validation validation = new Validation(tree.open().place());
            validation
                    .ofTree(validation.all().stream()
                            .filter(one -> !progress.baseline().containsKey(one.name()))
                            .toList())
                    .forEach(result -> progress.baseline().put(result.validator(), result));
            progress.save(copy.spool());
        } catch (Failure reportedAtTheEnd) {
            copy.monitor().debug("rebuild", reportedAtTheEnd.getMessage());
        }
    }

    private void validate() {
        try (WorkingCopy tree = rebuilt.open()) {
            Validation validation = new Validation(tree.open().place());
            for (ValidationResult result : validation.ofTree(validation.all())) {
                ValidationResult before = progress.baseline().get(result.validator());
                if ((before == null ? result : result.since(before)).isNewFailure()) {
                    leftovers.add(new Leftover(Leftover.Topic.VALIDATOR, result.validator(), result.words()));
                }
            }
        } catch (Failure e) {
            leftovers.add(new Leftover(Leftover.Topic.VALIDATOR, "all", e.getMessage()));
        }
    }

    private void listWhatIsLeft(Collection<FileDecision> decisions) {
        leftovers.addAll(planner.absent(decisions));
        progress.kept().keySet().removeIf(path -> request.named().stream().anyMatch(top -> top.contains(path)));
        Map<TreePath, String> conflicts = new TreeMap<>();
        for (VendorFile file : rebuilt.waitingForMerge()) {
            // A package that comes in a later run finds the administrator's file there, and leaves it live.
            conflicts.put(
                    file.path(),
                    file.displaced() == null ? "your version is live, without the vendor's changes" : VENDORS_IS_LIVE);
        }
        for (FileDecision decision : decisions) {
            switch (decision.action()) {
                case CONFLICT -> conflicts.put(decision.path(), decision.reason() + "; " + VENDORS_IS_LIVE);
                case HARDWARE -> progress.kept().put(decision.path(), new Leftover(Leftover.Topic.HARDWARE, "", ""));
                case HELD ->
                    progress.kept().put(decision.path(), new Leftover(Leftover.Topic.HELD, "", decision.reason()));
                default -> {}
            }
        }
        progress.kept()
                .forEach(
                        (path, why) -> leftovers.add(new Leftover(why.topic(), path.under(copy.root()), why.reason())));
        conflicts.forEach(
                (path, why) -> leftovers.add(new Leftover(Leftover.Topic.CONFLICT, path.under(copy.root()), why)));
        TreePath etc = machine.etc();
        for (TreePath list : etc == null ? List.<TreePath>of() : planner.old().below(etc.child(Bytes.of("apt")))) {
            PackageSources.keysNamedIn(list, planner.old().string(list)).stream()
                    .filter(key -> !machine.has(key))
                    .forEach(key -> leftovers.add(
                            new Leftover(Leftover.Topic.DATA, machine.root() + key, "the key of " + list.name())));
        }
    }

    /** After the end of a rebuild, the administrator's own uncommitted changes are none of its business. */
    private OptionalLong commit(RebuildPlan plan) {
        if (progress.finished() && written.isEmpty()) {
            return OptionalLong.empty();
        }
        StringBuilder details = new StringBuilder(
                UrlSpec.withoutPassword(request.source()) + (request.isClone() ? ", as a clone\n" : "\n"));
        plan.accounts()
                .renumbered()
                .forEach(one -> details.append("\nrenumbered " + one.subject().label() + " " + one.name() + " "
                        + one.from() + " -> " + one.to()));
        leftovers.stream()
                .filter(Leftover::isFailure)
                .forEach(one -> details.append("\nleft: " + one.topic().label() + " " + one.subject()));
        Scope scope = progress.finished() ? Scope.of(written, 0) : Scope.EVERYTHING;
        Commit.Result result = rebuilt.commit(scope, details.toString().strip(), progress.head());
        if (result.refused()) {
            throw new Failure("The machine is rebuilt, but another commit has changed \""
                    + result.conflicts().getFirst().path().under(copy.root()) + "\" meanwhile. Run the command again.");
        }
        result.problems().forEach(copy.monitor()::note);
        return result.committed() == null
                ? OptionalLong.empty()
                : OptionalLong.of(result.committed().revision());
    }
}
