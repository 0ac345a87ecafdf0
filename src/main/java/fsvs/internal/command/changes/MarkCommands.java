package fsvs.internal.command.changes;

import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.PathDisplay;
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
final class MarkCommands {
    static final Command ADD = new Command(
            "add",
            "PATH...",
            "Version entries although a pattern ignores them. This is also the way to version a FIFO.",
            "fsvs add /etc/adjtime",
            List.of(Flag.URL),
            MarkCommands::add);
    static final Command UNVERSION = new Command(
            "unversion",
            "PATH...",
            "Have the next commit delete entries from the repository. They stay on disk, and show as new until a pattern ignores them.",
            "fsvs unversion /etc/resolv.conf",
            List.of(),
            MarkCommands::unversion);
    static final Command RESOLVED = new Command(
            "resolved",
            "PATH...",
            "Declare conflicts settled, and remove the files NAME.mine and NAME.rN.",
            "fsvs resolve /etc/hosts",
            List.of(),
            MarkCommands::resolve);
    static final Command DELAY = new Command(
            "delay",
            "[PATH]",
            "Wait until the second in which the working copy was last written is over. Only old scripts need this.",
            "fsvs delay /etc",
            List.of(),
            MarkCommands::delay);

    private MarkCommands() {}

    private static int add(Invocation call) {
        return mark(call, (copy, path) -> false, (copy, paths) -> Marks.add(copy, paths, call.selectedUrl(copy)));
    }

    private static int unversion(Invocation call) {
        return mark(call, Secrets::isLeftOut, Marks::unversion);
    }

    private static int resolve(Invocation call) {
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
            return ExitStatus.OK;
        }
    }

    private static int delay(Invocation call) {
        try (WorkingCopy copy = call.copyHolding(call.arguments().operands(0, 1))) {
            for (String file : List.of(copy.spool().file("dir"), copy.conf().file("Urls"))) {
                Stat stat = HostFiles.stat(file);
                if (stat != null) {
                    Invocation.waitPast(stat.mtime());
                }
            }
            return ExitStatus.OK;
        }
    }
}
