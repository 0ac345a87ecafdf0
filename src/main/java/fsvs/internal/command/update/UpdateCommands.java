package fsvs.internal.command.update;

import fsvs.config.Option;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.mirror.RebuildCommand;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.posix.HostPaths;
import fsvs.scan.Scope;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.SyncRepos;
import fsvs.workingcopy.Update;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The commands that bring a whole tree, or its records, from the repository. */
final class UpdateCommands {
    private static final Flag KEEP_LOCAL =
            new Flag("--keep-local", "PATH", "Settle the conflicts at and below PATH for the local version.");
    private static final Flag TAKE_REMOTE =
            new Flag("--take-remote", "PATH", "Settle them for the repository's version, and save the local one.");

    static final Command UPDATE = new Command(
            "update",
            "[DIR]",
            "Bring the repository's changes into the whole working copy. An entry in conflict is left alone and reported, with exit status 1; the option conflict chooses other ways.",
            "fsvs update --keep-local /etc/hostname /etc",
            List.of(
                    Flag.REVISION,
                    Flag.URL,
                    Flag.DRY_RUN,
                    KEEP_LOCAL,
                    TAKE_REMOTE,
                    Flag.NUMERIC_OWNER,
                    Flag.VALIDATE,
                    Flag.NO_VALIDATE),
            UpdateCommands::update);
    static final Command REMOTE_STATUS = new Command(
            "remote-status",
            "[DIR]",
            "List what an update would bring. Conflicts are marked x.",
            "fsvs remote-status /etc",
            List.of(Flag.REVISION, Flag.URL, Flag.JSON),
            UpdateCommands::remoteStatus);
    static final Command CHECKOUT = new Command(
            "checkout",
            "[DIR] URL...",
            "Fill a directory from the repository and make it a working copy. Equal entries that are there already are kept, so an interrupted run resumes; any other entry in the way stops it.",
            "fsvs checkout -o softroot=/mnt /mnt svn://server/hosts/web1",
            List.of(Flag.REVISION, Flag.NUMERIC_OWNER),
            UpdateCommands::checkout);
    static final Command EXPORT = new Command(
            "export",
            "URL",
            "Fill the current directory from the repository, with all metadata. It does not become a working copy.",
            "fsvs export -r 42 svn://server/hosts/web1/etc",
            List.of(Flag.REVISION, Flag.NUMERIC_OWNER),
            UpdateCommands::export);
    static final Command SYNC_REPOS = new Command(
            "sync-repos",
            "[DIR]",
            "Rebuild the spool from the repository. The tree is not changed; whatever differs from the repository then shows as a local change.",
            "fsvs sync-repos -q /etc",
            List.of(Flag.REVISION),
            UpdateCommands::syncRepos);
    static final Command BUILD_NEW_LIST = new Command(
            "_build-new-list",
            "[DIR]",
            "Record the tree as it is, without a repository. This is for benchmarks; sync-repos undoes it.",
            "fsvs _build-new-list -q",
            List.of(),
            UpdateCommands::buildNewList);

    private UpdateCommands() {}

    private static int update(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> paths = new ArrayList<>(arguments.operands(0, 1));
        if (paths.isEmpty()) {
            Stream.of(KEEP_LOCAL, TAKE_REMOTE).forEach(flag -> paths.addAll(arguments.values(flag)));
        }
        try (WorkingCopy copy = call.copyHolding(paths)) {
            List<Update.Choice> choices = arguments.uses().stream()
                    .filter(use -> use.flag().equals(KEEP_LOCAL) || use.flag().equals(TAKE_REMOTE))
                    .map(use -> new Update.Choice(
                            chosen(copy, use.values().getFirst()), use.flag().equals(KEEP_LOCAL)))
                    .toList();
            boolean dryRun = arguments.has(Flag.DRY_RUN);
            Update.Result result =
                    Update.run(copy, new Update.Request(call.revision(), call.selectedUrls(), choices, dryRun));
            StatusPrinter printer = call.printer(copy, PathDisplay.fromRoot(copy));
            summarize(
                    call,
                    copy,
                    result.revisions(),
                    (url, revision) ->
                            (dryRun ? "Would update " : "Updating ") + url + " to revision\t" + revision + ".");
            if (printer.verbosity().showsSummaries()) {
                result.keptLocal()
                        .forEach(path -> call.output()
                                .line("Conflict for " + call.output().safe(path.dotted()) + " skipped."));
            }
            List<StatusLine> lines = StatusPrinter.withoutRemovedChildren(result.lines());
            printer.print(printer.verbosity().isVerbose() && !dryRun ? Status.withUnchanged(copy, lines) : lines);
            call.report(printer.paths(), result.conflicts(), List.of());
            Invocation.delayAfter("update", copy.options());
            return ExitStatus.okIf(result.conflicts().isEmpty());
        }
    }

    /** From outside the tree, a relative path is taken as conflict reports write it: from the root. */
    private static TreePath chosen(WorkingCopy copy, String path) {
        boolean fromRoot = !path.startsWith("/") && HostPaths.within(copy.root(), HostPaths.realParent(path)) == null;
        return copy.pathOf(fromRoot ? HostPaths.join(copy.root(), path) : path);
    }

    private static int remoteStatus(Invocation call) {
        List<String> paths = call.arguments().operands();
        try (WorkingCopy copy = WorkingCopy.holding(call.context().with(Option.VALIDATE, "no"), paths)) {
            Update.Result result =
                    Update.run(copy, new Update.Request(call.revision(), call.selectedUrls(), List.of(), true));
            Scope scope =
                    paths.isEmpty() ? Scope.EVERYTHING : Scope.of(Invocation.places(copy, paths), Scope.UNLIMITED);
            StatusPrinter printer = call.printer(copy, PathDisplay.fromRoot(copy));
            List<StatusLine> lines = printer.select(result.lines().stream()
                    .filter(line -> scope.covers(line.path()))
                    .toList());
            if (copy.options().isOn(Option.STOP_CHANGE)) {
                return ExitStatus.okIf(lines.isEmpty());
            }
            printer.print(lines);
            summarize(
                    call,
                    copy,
                    result.revisions(),
                    (url, revision) -> "Remote-status against revision\t" + revision + ".");
            return ExitStatus.OK;
        }
    }

    private static int checkout(Invocation call) {
        Map<Boolean, List<String>> operands =
                call.arguments().operands().stream().collect(Collectors.partitioningBy(UrlSpec::looksLikeUrl));
        List<String> directories = operands.getOrDefault(false, List.of());
        UrlList urls = UrlList.EMPTY;
        for (String url : operands.getOrDefault(true, List.of())) {
            urls = urls.with(url);
        }
        if (urls.all().isEmpty() || directories.size() > 1) {
            throw call.arguments().usage("A checkout takes at most one directory, and at least one URL.");
        }
        try (WorkingCopy copy = call.treeAt(directories.isEmpty() ? "." : directories.getFirst())) {
            UrlList given = urls;
            Checkout.Result result = RebuildCommand.orAdvise(
                    call, urls.all().getFirst().url(), copy.root(), () -> Checkout.run(copy, given, call.revision()));
            summarize(
                    call,
                    copy,
                    result.revisions(),
                    (url, revision) -> "Checked out " + url + " at revision\t" + revision + ".");
            RebuildCommand.warnOfMisfits(call, copy.root());
            Invocation.delayAfter("checkout", copy.options());
            return finish(call, copy, result);
        }
    }

    private static int export(Invocation call) {
        UrlSpec url = UrlSpec.parse(call.arguments().operands(1, 1).getFirst());
        try (WorkingCopy place = call.treeAt(".")) {
            Checkout.Result result =
                    Checkout.export(place, url, Objects.requireNonNullElse(call.revision(), url.targetRevision()));
            summarize(call, place, result.revisions(), (shown, revision) -> "Exported revision\t" + revision + ".");
            return finish(call, place, result);
        }
    }

    private static int finish(Invocation call, WorkingCopy copy, Checkout.Result result) {
        call.report(PathDisplay.fromRoot(copy), result.conflicts(), List.of());
        return ExitStatus.okIf(result.conflicts().isEmpty());
    }

    private static int syncRepos(Invocation call) {
        try (WorkingCopy copy = call.copyHolding(call.arguments().operands(0, 1))) {
            SyncRepos result = SyncRepos.run(copy, call.revision());
            summarize(
                    call,
                    copy,
                    result.revisions(),
                    (url, revision) -> "sync-repos for " + url + " rev\t" + revision + ".");
            call.printer(copy, PathDisplay.fromRoot(copy)).print(result.lines());
            return ExitStatus.OK;
        }
    }

    private static int buildNewList(Invocation call) {
        try (WorkingCopy copy = call.copyHolding(call.arguments().operands(0, 1))) {
            call.printer(copy, PathDisplay.fromRoot(copy)).print(SyncRepos.fromDisk(copy));
            return ExitStatus.OK;
        }
    }

    private static void summarize(
            Invocation call, WorkingCopy copy, Map<UrlSpec, Long> revisions, BiFunction<String, Long, String> line) {
        if (call.verbosity(copy.options()).showsSummaries()) {
            revisions.forEach((url, revision) -> call.output().line(line.apply(url.shown(), revision)));
        }
    }
}
