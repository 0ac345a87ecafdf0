package fsvs.internal.feature.rebuild;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Disk;
import fsvs.internal.feature.rebuild.plan.AccessCheck;
import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.internal.feature.rebuild.plan.FilePlanner;
import fsvs.internal.feature.rebuild.plan.FreshSystem;
import fsvs.internal.feature.rebuild.plan.LoggedPackages;
import fsvs.internal.feature.rebuild.plan.LostSystem;
import fsvs.internal.feature.rebuild.plan.PackagePlan;
import fsvs.internal.feature.rebuild.plan.PackageSources;
import fsvs.internal.feature.rebuild.plan.TreeContents;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.system.accounts.AccountMerge;
import fsvs.internal.system.accounts.AccountTable;
import fsvs.internal.system.accounts.AccountTexts;
import fsvs.internal.system.accounts.LoginAccount;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.vendor.EntryClass;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.posix.Accounts;
import fsvs.scan.Privacy;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the history and the machine, and hands them to the planners. It is asked again whenever a step has changed the machine. */
final class RebuildPlanner {
    private final CopyLocation place;
    private final NewMachine machine;
    private final RebuildSource source;
    private final RebuildRequest request;
    private final RebuildProgress progress;
    private final FormerSettings settings;
    private final List<FormerSettings> patterns;

    private final RebuildSource.Log log;
    private final SortedSet<TreePath> leftOut;
    private final List<TreePath> purged;
    private RevisionTreeContents old;
    private AccountTable listedBy;

    /** The decisions on files, with what the check of the access has to add. */
    record Files(NavigableMap<TreePath, FileDecision> decisions, List<String> warnings) {}

    RebuildPlanner(NewMachine machine, RebuildSource source, RebuildRequest request, RebuildProgress progress) {
        this.place = machine.place();
        this.machine = machine;
        this.source = source;
        this.request = request;
        this.progress = progress;
        this.listedBy = AccountTable.read(machine.root());
        Accounts accounts = resolver(listedBy);
        this.old = source.tree(source.revisions(), TreePath.ROOT, accounts);
        TreePath etc = Objects.requireNonNullElse(machine.etc(), TreePath.ROOT);
        // Settings do not go back with the tree, but it is the patterns of then that say what a revision lacks.
        this.settings = new FormerSettings(place, source, source.revisionsToCommitOn(), etc, accounts);
        this.patterns = source.revisions().equals(source.revisionsToCommitOn())
                ? List.of(settings)
                : List.of(settings, new FormerSettings(place, source, source.revisions(), etc, accounts));

        this.log = source.log();
        this.leftOut = source.leftOut();
        this.purged = source.purged();
    }

    private Accounts resolver(AccountTable table) {
        return machine.root().isEmpty() ? table.over(Accounts.ofSystem()) : table.accounts();
    }

    RevisionTreeContents old() {
        return old;
    }

    FormerSettings settings() {
        return settings;
    }

    private @Nullable PackageRecord record() {
        return machine.etc() == null ? null : source.packages().record().orElse(null);
    }

    private TreePath inEtc(String name) {
        return requireNonNull(machine.etc()).resolve(TreePath.of(name));
    }

    /** After the end of a rebuild, another run takes only what was named, or could not be had. */
    private boolean isOpen(TreePath path) {
        return !progress.finished()
                || progress.pending().contains(path)
                || request.named().stream().anyMatch(top -> top.contains(path));
    }

    private AccountTexts accountsOf(TreeContents tree) {
        Map<String, String> texts = new TreeMap<>();
        for (String name : machine.etc() == null ? List.<String>of() : AccountTexts.NAMES) {
            if (tree.text(inEtc(name)) != null) {
                texts.put(name, tree.string(inEtc(name)));
            }
        }
        return new AccountTexts(texts);
    }

    AccountMerge accounts(Disk disk) {
        TreeContents live = new DiskContents(disk);
        TreePath etc = machine.etc();
        AccountTexts none = new AccountTexts(Map.of());
        if (etc == null) {
            return AccountMerge.of(none, none, user -> false);
        }
        boolean open = AccountTexts.NAMES.stream().map(this::inEtc).anyMatch(this::isOpen);
        return AccountMerge.of(
                open ? accountsOf(old) : none, accountsOf(live), AccessCheck.hasKey(live, etc, machine.access()));
    }

    /** The account files that a merge changes. They keep the new system's metadata. */
    List<FileDecision> accountFiles(AccountMerge merge, Disk disk) {
        TreeContents live = new DiskContents(disk);
        List<FileDecision> files = new ArrayList<>();
        merge.merged().files().forEach((name, text) -> {
            TreePath path = inEtc(name);
            Entry there = live.entry(path);
            if (!text.equals(live.string(path))) {
                if (there != null && there.kind() != Kind.FILE) {
                    throw new Failure(
                            "\"" + place.shown(path) + "\" is no regular file, so the accounts cannot be merged.");
                }
                Metadata metadata =
                        requireNonNull(there == null ? old.entry(path) : there).metadata();
                files.add(FileDecision.write(
                        FileDecision.Action.MERGE,
                        path,
                        metadata.withMtime(Instant.now()),
                        Bytes.of(OsText.encode(text))));
            }
        });
        return files;
    }

    /** From now on the old entries have the numbers of these accounts. */
    void useAccounts(AccountMerge merge) {
        AccountTable table = machine.etc() == null ? listedBy : merge.merged().table();
        if (!table.equals(listedBy)) {
            listedBy = table;
            old = source.tree(source.revisions(), TreePath.ROOT, resolver(table));
        }
    }

    /** The users that get a home if they have none: those that the rebuild has added, and the old system's people. */
    List<LoginAccount> homeOwners(AccountMerge merge) {
        Set<String> names = new HashSet<>(merge.addedUsers());
        if (!progress.finished()) {
            names.addAll(progress.addedUsers());
            accountsOf(old).users().stream()
                    .filter(user -> !user.isSystemAccount() && user.hasShell())
                    .forEach(user -> names.add(user.name()));
        }
        return merge.merged().users().stream()
                .filter(user -> names.contains(user.name()) && HomeDirectories.hasHome(user))
                .toList();
    }

    PackagePlan packages(List<InstalledPackage> installed) {
        PackageRecord record = record();
        if (record != null) {
            return PackagePlan.of(record, installed, /* recorded= */ true);
        }
        return machine.etc() == null
                ? PackagePlan.NONE
                : PackagePlan.of(
                        PackagePlan.mainFormat(installed)
                                .map(format -> LoggedPackages.of(log.installs(), format))
                                .orElse(PackageRecord.EMPTY),
                        installed,
                        /* recorded= */ false);
    }

    Files files(Disk disk, AccountMerge accounts) {
        useAccounts(accounts);
        FreshSystem fresh = machine.survey(disk, resolver(listedBy));
        Predicate<TreePath> unversioned =
                path -> Stream.concat(leftOut.stream(), purged.stream()).anyMatch(top -> top.contains(path))
                        || patterns.stream().anyMatch(former -> former.ignore(path, disk));
        LostSystem lost = new LostSystem(
                old, record(), source.packages(), old.unreadable(settings.pipes()), log.removed(), unversioned);
        Set<TreePath> ours = new CopyUrls(place, source.urls()).excluded();
        Predicate<TreePath> considered = path -> isOpen(path)
                && !settings.cover(path)
                && ours.stream().noneMatch(top -> top.contains(path))
                && !isMerged(path, fresh.tree());
        FilePlanner.Choices choices = new FilePlanner.Choices(request.named(), request.isClone(), considered);
        NavigableMap<TreePath, FileDecision> decisions = FilePlanner.plan(lost, fresh, settings.classes(), choices);
        TreePath etc = machine.etc();
        List<String> warnings = new ArrayList<>();
        if (etc != null) {
            warnings.addAll(new AccessCheck(old, fresh.tree(), etc, decisions, choices::names, machine.access())
                    .run(accounts.merged().users()));
            decisions.values().stream()
                    .filter(this::takesHardwareFile)
                    .forEach(
                            decision -> warnings.add(
                                    "WARNING: " + place.shown(decision.path())
                                            + " is replaced as a whole, since you named it. If it names disks or network cards that this machine lacks, mend it before the next boot."));
        }
        return new Files(decisions, warnings);
    }

    private boolean takesHardwareFile(FileDecision decision) {
        return decision.action() == FileDecision.Action.COPY
                && !requireNonNull(decision.wanted()).isDirectory()
                && settings.classes().listedClass(decision.path(), Kind.FILE).equals(Optional.of(EntryClass.HARDWARE));
    }

    private boolean isMerged(TreePath path, TreeContents live) {
        Md5 written = request.named().contains(path) ? null : progress.merged().get(path);
        Entry there = written == null ? null : live.entry(path);
        return written != null && there != null && there.content().equals(new Content.File(written));
    }

    /** Whether a decision has to be carried out before packages can be installed. */
    boolean comesFirst(FileDecision decision) {
        TreePath etc = machine.etc();
        return etc != null
                && etc.contains(decision.path())
                && PackageSources.comesFirst(etc.relativize(decision.path()))
                && !PackageSources.runsPrograms(old.string(decision.path()));
    }

    RebuildPlan plan(Disk disk) {
        AccountMerge accounts = accounts(disk);
        accountFiles(accounts, disk);
        Files files = files(disk, accounts);
        for (TreePath path : request.named()) {
            if (old.entry(path) == null && !files.decisions().containsKey(path)) {
                throw new Failure("\"" + place.shown(path) + "\" is not in revision " + source.revision() + ".");
            }
        }
        List<InstalledPackage> installed = machine.packages();
        PackagePlan packages = packages(installed);
        List<String> notes = new ArrayList<>(files.warnings());
        notes.addAll(unknowns(packages));
        return new RebuildPlan(
                source.revision(),
                accounts,
                homeOwners(accounts).stream()
                        .filter(user -> !machine.has(user.home()))
                        .toList(),
                packages,
                packages.absentFrom(installed),
                List.copyOf(files.decisions().values()),
                absent(files.decisions().values()),
                request.isClone() ? copiedSecrets(files.decisions().values(), accounts) : List.of(),
                notes);
    }

    private List<String> unknowns(PackagePlan packages) {
        List<String> notes = new ArrayList<>();
        if (progress.finished()) {
            notes.add(
                    "This rebuild has ended before. Only missing packages, missing secrets and named paths are taken now.");
        } else if (!packages.recorded()) {
            notes.add(
                    "The history has no record of packages. It is not known which were installed or held, beyond those that its"
                            + " log names, nor which files were the vendor's: on the same release each file that differs counts as yours.");
        }
        if (!settings.areKnown()) {
            notes.add("The history lacks the old patterns and options, so the working copy gets the defaults.");
        }
        return notes;
    }

    /** The secrets that do not come back, or not whole. */
    List<Leftover> absent(Collection<FileDecision> decisions) {
        List<Leftover> absent = new ArrayList<>();
        BiConsumer<TreePath, String> secret =
                (path, why) -> absent.add(new Leftover(Leftover.Topic.SECRET, path.under(place.root()), why));
        for (TreePath path : leftOut) {
            secret.accept(
                    path,
                    old.entry(path) == null
                            ? "it was left out of the history"
                            : "its latest changes were left out of the history");
        }
        purged.stream().filter(path -> old.entry(path) == null).forEach(path -> secret.accept(path, "it was purged"));
        for (FileDecision decision : decisions) {
            Entry wanted = decision.wanted();
            if (decision.action() == FileDecision.Action.UNREADABLE) {
                secret.accept(decision.path(), decision.reason());
            } else if (wanted != null
                    && wanted.metadata().has(Attribute.COMMIT_PIPE)
                    && !wanted.metadata().has(Attribute.UPDATE_PIPE)) {
                secret.accept(decision.path(), "the history has only what its commit-pipe let through");
            }
        }
        return absent;
    }

    private List<TreePath> copiedSecrets(Collection<FileDecision> decisions, AccountMerge accounts) {
        List<TreePath> secrets = new ArrayList<>();
        if (machine.etc() != null
                && accountsOf(old).users().stream()
                        .anyMatch(user ->
                                user.hasPassword() && !accounts.keptPasswords().contains(user.name()))) {
            secrets.add(inEtc("shadow"));
        }
        for (FileDecision decision : decisions) {
            Entry wanted = decision.wanted();
            if (wanted != null
                    && wanted.kind() == Kind.FILE
                    && decision.action() != FileDecision.Action.METADATA
                    && isSecret(wanted)) {
                secrets.add(decision.path());
            }
        }
        return secrets;
    }

    private boolean isSecret(Entry file) {
        for (TreePath above = file.path(); !above.isRoot(); above = above.parent()) {
            Entry entry = old.entry(above);
            if (entry != null && Privacy.isClosed(entry.kind(), entry.metadata().mode())) {
                return true;
            }
        }
        return file.metadata().has(Attribute.COMMIT_PIPE)
                || old.string(file.path()).contains("PRIVATE KEY-----");
    }
}
