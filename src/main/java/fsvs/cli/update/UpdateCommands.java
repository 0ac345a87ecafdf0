package fsvs.cli.update;

import fsvs.cli.command.Arguments;
import fsvs.cli.command.Exit;
import fsvs.cli.command.Flag;
import fsvs.cli.command.Invocation;
import fsvs.cli.output.PathDisplay;
import fsvs.cli.output.StatusPrinter;
import fsvs.config.Option;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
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
public final class UpdateCommands {
    public static final Flag KEEP_LOCAL =
            new Flag("--keep-local", "PATH", "Settle the conflicts at and below PATH for the local version.");
    public static final Flag TAKE_REMOTE =
            new Flag("--take-remote", "PATH", "Settle them for the repository's version, and save the local one.");

    private UpdateCommands() {}

    public static int update(Invocation call) {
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
            return Exit.okIf(result.conflicts().isEmpty());
        }
    }

    /** From outside the tree, a relative path is taken as conflict reports write it: from the root. */
    private static TreePath chosen(WorkingCopy copy, String path) {
        boolean fromRoot = !path.startsWith("/") && HostPaths.within(copy.root(), HostPaths.realParent(path)) == null;
        return copy.pathOf(fromRoot ? HostPaths.join(copy.root(), path) : path);
    }

    public static int remoteStatus(Invocation call) {
        List<String> paths = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Update.Result result =
                    Update.run(copy, new Update.Request(call.revision(), call.selectedUrls(), List.of(), true));
            Scope scope =
                    paths.isEmpty() ? Scope.EVERYTHING : Scope.of(Invocation.places(copy, paths), Scope.UNLIMITED);
            StatusPrinter printer = call.printer(copy, PathDisplay.fromRoot(copy));
            List<StatusLine> lines = printer.select(result.lines().stream()
                    .filter(line -> scope.covers(line.path()))
                    .toList());
            if (copy.options().isOn(Option.STOP_CHANGE)) {
                return Exit.okIf(lines.isEmpty());
            }
            printer.print(lines);
            summarize(
                    call,
                    copy,
                    result.revisions(),
                    (url, revision) -> "Remote-status against revision\t" + revision + ".");
            return Exit.OK;
        }
    }

    public static int checkout(Invocation call) {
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
            Checkout.Result result = Checkout.run(copy, urls, call.revision());
            summarize(
                    call,
                    copy,
                    result.revisions(),
                    (url, revision) -> "Checked out " + url + " at revision\t" + revision + ".");
            Invocation.delayAfter("checkout", copy.options());
            return finish(call, copy, result);
        }
    }

    public static int export(Invocation call) {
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
        return Exit.okIf(result.conflicts().isEmpty());
    }

    public static int syncRepos(Invocation call) {
        try (WorkingCopy copy = call.copyHolding(call.arguments().operands(0, 1))) {
            SyncRepos result = SyncRepos.run(copy, call.revision());
            summarize(
                    call,
                    copy,
                    result.revisions(),
                    (url, revision) -> "sync-repos for " + url + " rev\t" + revision + ".");
            call.printer(copy, PathDisplay.fromRoot(copy)).print(result.lines());
            return Exit.OK;
        }
    }

    public static int buildNewList(Invocation call) {
        try (WorkingCopy copy = call.copyHolding(call.arguments().operands(0, 1))) {
            call.printer(copy, PathDisplay.fromRoot(copy)).print(SyncRepos.fromDisk(copy));
            return Exit.OK;
        }
    }

    private static void summarize(
            Invocation call, WorkingCopy copy, Map<UrlSpec, Long> revisions, BiFunction<String, Long, String> line) {
        if (call.verbosity(copy.options()).showsSummaries()) {
            revisions.forEach((url, revision) -> call.output().line(line.apply(url.shown(), revision)));
        }
    }
}
