package fsvs.workingcopy;

import fsvs.config.Revision;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.content.Hasher;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Installer;
import fsvs.install.Step;
import fsvs.posix.HostFiles;
import fsvs.repository.Repository;
import fsvs.scan.Scope;
import fsvs.secrets.Declaration;
import fsvs.spool.Header;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Writes a repository's tree into a directory, as a working copy or as a plain export. What is already there and equal
 * is kept, which is how an interrupted run resumes; anything else in the way stops it before it changes a thing.
 */
public final class Checkout {
    private Checkout() {}

    /** @param leftOut how many entries this user or file system cannot create */
    public record Result(Map<UrlSpec, Long> revisions, List<Skipped> conflicts, int leftOut) {}

    /** Writes the tree with no trace in the conf area or the spool. */
    public static Result export(WorkingCopy place, UrlSpec url, @Nullable Revision revision) {
        place.useUrls(UrlList.EMPTY.with(url.url()));
        place.remotes().startAfresh();
        Map<Integer, Long> revisions = place.remotes().resolve(revision);
        NavigableMap<TreePath, Remote> tree = list(place, revisions);
        Fetcher fetcher = new Fetcher(place, tree);
        try (Disk disk = place.openDisk()) {
            List<Step> steps = new ArrayList<>();
            return result(
                    place,
                    revisions,
                    steps,
                    Installer.applyStandalone(
                            disk,
                            place.monitor(),
                            () -> {
                                disk.links().recall(Overlay.linkClaims(tree));
                                steps.addAll(plan(place, disk, tree, found -> false));
                                fetcher.checkedFor(steps);
                                return steps;
                            },
                            fetcher));
        }
    }

    /** Makes the directory a working copy of the URLs. For one that already is, and still has its entries, this is an update. */
    public static Result run(WorkingCopy copy, UrlList urls, @Nullable Revision revision) {
        boolean registered = copy.conf().exists() && !copy.urls().all().isEmpty();
        if (registered
                && !copy.urls().all().stream()
                        .map(UrlSpec::url)
                        .sorted()
                        .toList()
                        .equals(urls.all().stream().map(UrlSpec::url).sorted().toList())
                && hasEntries(copy)) {
            throw new Failure("\"" + copy.root() + "\" already is a working copy of "
                    + copy.urls().all().getFirst().shown() + ".\nUse \"fsvs urls\" to change its URLs.");
        }
        if (registered && hasEntries(copy)) {
            Update.Result update = Update.run(copy, new Update.Request(revision, Map.of(), List.of(), false));
            return new Result(update.revisions(), update.conflicts(), 0);
        }
        copy.useUrls(urls);
        copy.remotes().startAfresh();
        Map<Integer, Long> revisions = copy.remotes().resolve(revision);
        NavigableMap<TreePath, Remote> tree = list(copy, revisions);
        try (Edit edit = Edit.unchecked(copy, "checkout")) {
            Ledger earlier = earlierAttempt(copy, edit);
            copy.useLedger(Ledger.empty());
            copy.disk().links().recall(Overlay.linkClaims(tree));
            List<Step> steps = plan(copy, copy.disk(), tree, found -> {
                Tracked record = earlier.find(found.path());
                return record != null
                        && !found.isDirectory()
                        && copy.comparison().hasBaseContent(record, found, true);
            });
            Fetcher fetcher = new Fetcher(copy, tree).checkedFor(steps);
            Set<TreePath> stepped = steps.stream().map(Step::path).collect(Collectors.toSet());
            List<Journal.Item> items = tree.values().stream()
                    .map(remote -> new Journal.Item(
                            remote.record(),
                            stepped.contains(remote.source()) ? Journal.Condition.DONE : Journal.Condition.NONE))
                    .toList();
            copy.spool().save(copy.ledger());
            copy.remotes().witnessAfresh(new Header(0, 0, copy.remotes().states(revisions)), Map.of());
            Installer.Outcome outcome = edit.install(
                    new Journal(0, "", copy.remotes().states(revisions), items),
                    steps,
                    fetcher,
                    Safekeeping.Loss.NOTHING);
            // Last, since the tree may bring the conf area with it.
            copy.saveUrls(urls);
            new Mounts(copy).acceptAll();
            inheritPolicy(copy);
            return result(copy, revisions, steps, outcome);
        }
    }

    /** The conf area may have come with the tree, so the copy is opened anew. */
    private static void inheritPolicy(WorkingCopy copy) {
        Context context = Context.of(
                copy.context().options(),
                copy.context().monitors(),
                copy.context().prompt());
        HostFiles.remove(copy.spool().file("withheld"));
        try (WorkingCopy fresh = new WorkingCopy(context, copy.root())) {
            UrlSpec url = Secrecy.target(fresh);
            if (url != null) {
                // The newest, also for an old revision: that is where the next commit goes.
                Repository repository = copy.remotes().of(url);
                fresh.secrecy().learn(Declaration.of(repository, repository.head()));
                fresh.secrecy().save();
                Optional.ofNullable(Secrets.missingRecipients(fresh)).ifPresent(copy.monitor()::note);
            }
        }
    }

    /** Whether anything that the records know is on disk; if they cannot be read, whether anything at all is. */
    private static boolean hasEntries(WorkingCopy copy) {
        try (Disk disk = copy.openDisk()) {
            List<Bytes> names = disk.list(TreePath.ROOT);
            return !names.isEmpty()
                    && names.stream()
                            .anyMatch(name ->
                                    copy.record(TreePath.ROOT.child(name)).isVersioned());
        }
    }

    /** What an interrupted checkout had installed; nothing if its spool is of no use. */
    private static Ledger earlierAttempt(WorkingCopy copy, Edit edit) {
        try {
            edit.recover();
            return copy.ledger();
        } catch (Failure unusable) {
            edit.clearJournals();
            return Ledger.empty();
        }
    }

    private static NavigableMap<TreePath, Remote> list(WorkingCopy copy, Map<Integer, Long> revisions) {
        copy.remotes().useAccountsOf(revisions);
        Overlay overlay = Overlay.of(copy, revisions, TreePath.ROOT, path -> null);
        overlay.requireAll(copy, revisions);
        return overlay.entries();
    }

    private static List<Step> plan(
            WorkingCopy copy, Disk disk, NavigableMap<TreePath, Remote> tree, Predicate<Found> replaceable) {
        List<Step> steps = new ArrayList<>();
        TreePath created = null;
        copy.monitor().begin("Comparing", tree.size(), 0);
        for (Remote remote : tree.values()) {
            TreePath path = remote.source();
            Found found = created != null && created.contains(path) ? null : disk.find(path);
            if (found == null && (created == null || !created.contains(path))) {
                created = path;
            }
            if (found != null
                    && (found.kind() != remote.entry().kind()
                            || !(found.content(copy.monitor())
                                            .equals(remote.entry().content())
                                    || isFilteredCopy(copy, remote, found)))
                    && !replaceable.test(found)) {
                throw new Failure(
                        "\"" + path.under(copy.root())
                                + "\" exists and differs from the repository, so nothing was written.\n"
                                + "Use an empty directory; or \"fsvs urls\", \"fsvs sync-repos\" and \"fsvs restore\" to overwrite.");
            }
            boolean leaveAlone = found != null
                    && found.isDirectory()
                    && (remote.node().bare() || (path.isRoot() && isShared(copy, disk, tree)));
            Step step = leaveAlone ? null : remote.stepToward(found, remote.entry(), disk.fidelity());
            if (step != null) {
                steps.add(step);
            }
            copy.monitor().advance(1, 0);
        }
        return steps;
    }

    /** Whether a file is what an earlier run made of a text that went through a pipe. */
    private static boolean isFilteredCopy(WorkingCopy copy, Remote remote, Found found) {
        if (!remote.isFiltered()) {
            return false;
        }
        Hasher hasher = Hasher.plain();
        Fetcher.write(copy, remote, hasher);
        return found.content().equals(new Content.File(hasher.finish().md5()));
    }

    /** Whether the directory also holds other things, as /tmp would. It then keeps its own owner and mode. */
    private static boolean isShared(WorkingCopy copy, Disk disk, NavigableMap<TreePath, Remote> tree) {
        Set<TreePath> ours = copy.excluded();
        return disk.list(TreePath.ROOT).stream()
                .map(TreePath.ROOT::child)
                .anyMatch(path -> !tree.containsKey(path)
                        && !path.toString().equals("lost+found")
                        && ours.stream().noneMatch(path::contains));
    }

    private static Result result(
            WorkingCopy copy, Map<Integer, Long> revisions, List<Step> steps, Installer.Outcome outcome) {
        Secrets.announceUnsaved(copy, revisions, Scope.EVERYTHING);
        Map<UrlSpec, Long> byUrl = new LinkedHashMap<>();
        copy.urls().all().forEach(url -> byUrl.put(url, revisions.getOrDefault(url.number(), 0L)));
        return new Result(
                byUrl,
                steps.stream()
                        .map(Step::path)
                        .filter(path -> !outcome.done().containsKey(path)
                                && !outcome.leftOut().contains(path))
                        .map(path -> new Skipped(path, "changed meanwhile"))
                        .toList(),
                outcome.leftOut().size());
    }
}
