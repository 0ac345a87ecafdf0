package fsvs.cli.command;

import fsvs.config.Option;
import fsvs.posix.Accounts;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The arguments and reports of commands whose trees are not working copies. */
public final class PlainTrees {
    private PlainTrees() {}

    public static String shown(TreePath path) {
        return path.isRoot() ? "." : path.toString();
    }

    /** Prints the paths that were left alone, and returns the exit status. */
    public static int report(Invocation call, List<Skipped> skipped) {
        skipped.forEach(one ->
                call.output().error("! " + OsText.printable(shown(one.path()), "") + ": " + one.reason()));
        return Exit.okIf(skipped.isEmpty());
    }

    public static Accounts accounts(Invocation call) {
        return call.context().options().isOn(Option.NUMERIC_OWNER) ? Accounts.NUMERIC : Accounts.ofSystem();
    }

    /** The resolved path of a directory that must exist. */
    public static String directory(String given) {
        if (!HostFiles.isDirectory(given)) {
            throw new Failure("Cannot use \"" + given + "\": it is not a directory.");
        }
        return HostPaths.real(given);
    }

    /** A path that counts from a root, even with a slash before it, unless it is the absolute path of something in there. */
    public static TreePath below(String root, String given) {
        TreePath inside = given.startsWith("/") ? HostPaths.within(root, HostPaths.realParent(given)) : null;
        return inside != null
                ? inside
                : TreePath.of(Stream.of(given.split("/", -1))
                        .filter(name -> !name.isEmpty() && !name.equals("."))
                        .collect(Collectors.joining("/")));
    }
}
