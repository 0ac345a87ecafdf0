package fsvs.cli.changes;

import fsvs.cli.command.Exit;
import fsvs.cli.command.Invocation;
import fsvs.cli.output.PathDisplay;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Marks;
import fsvs.workingcopy.Secrets;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;

/** The commands that only mark entries. */
public final class MarkCommands {
    private MarkCommands() {}

    public static int add(Invocation call) {
        return mark(call, (copy, path) -> false, (copy, paths) -> Marks.add(copy, paths, call.selectedUrl(copy)));
    }

    public static int unversion(Invocation call) {
        return mark(call, Secrets::isLeftOut, Marks::unversion);
    }

    public static int resolve(Invocation call) {
        return mark(call, (copy, path) -> false, Marks::resolve);
    }

    /** @param mayBeAbsent whether a path counts although it is neither on disk nor recorded */
    private static int mark(
            Invocation call,
            BiPredicate<WorkingCopy, TreePath> mayBeAbsent,
            BiFunction<WorkingCopy, List<TreePath>, List<StatusLine>> action) {
        List<String> paths = call.arguments().operands(1, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            paths.stream()
                    .filter(path -> !mayBeAbsent.test(copy, copy.pathOf(path)))
                    .forEach(path -> copy.requireKnown(copy.pathOf(path), path));
            action.apply(copy, Invocation.places(copy, paths))
                    .forEach(call.printer(copy, new PathDisplay(copy, paths))::print);
            return Exit.OK;
        }
    }

    public static int delay(Invocation call) {
        try (WorkingCopy copy = call.copyHolding(call.arguments().operands(0, 1))) {
            for (String file : List.of(copy.spool().file("dir"), copy.conf().file("Urls"))) {
                Stat stat = HostFiles.stat(file);
                if (stat != null) {
                    Invocation.waitPast(stat.mtime());
                }
            }
            return Exit.OK;
        }
    }
}
