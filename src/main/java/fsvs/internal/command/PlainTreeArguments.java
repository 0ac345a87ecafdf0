package fsvs.internal.command;

import fsvs.config.Option;
import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.interchange.PlainTreeOwners;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.posix.Accounts;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The arguments and reports of commands whose trees are not working copies. */
public final class PlainTreeArguments {
    private PlainTreeArguments() {}

    public static String shown(TreePath path) {
        return path.isRoot() ? "." : path.toString();
    }

    /** Prints the paths that were left alone, and returns the exit status. */
    public static int report(Invocation call, List<Skipped> skipped) {
        skipped.forEach(one ->
                call.output().error("! " + OsText.printable(shown(one.path()), "") + ": " + one.reason()));
        return ExitStatus.okIf(skipped.isEmpty());
    }

    /** What the word after a flag stands for; null if the flag is not given. */
    public static <T> @Nullable T choice(Arguments arguments, Flag flag, Map<String, T> choices) {
        List<String> words = arguments.values(flag).stream().distinct().toList();
        if (words.size() > 1 || !choices.keySet().containsAll(words)) {
            throw new Failure("The flag " + flag.name() + " is used once, as \"" + flag.usage() + "\".");
        }
        return words.isEmpty() ? null : choices.get(words.getFirst());
    }

    public static Accounts accounts(Invocation call) {
        return call.context().options().isOn(Option.NUMERIC_OWNER) ? Accounts.NUMERIC : Accounts.ofSystem();
    }

    /** To be held while a command writes into the tree at a resolved path. */
    public static PlainTreeOwners ownersOf(Invocation call, String root) {
        return new PlainTreeOwners(
                root, call.context().options(), OpenMode.forRun(call.arguments().has(Flag.DRY_RUN)), call.monitor());
    }

    /** The resolved path of a directory that must exist. */
    public static String directory(String given) {
        if (!HostFiles.isDirectory(given)) {
            throw new Failure("Cannot use \"" + given + "\": it is not a directory.");
        }
        return HostPaths.real(given);
    }

    /** Resolves a path against a root; see {@link TreeSelection#counted}. */
    public static TreePath below(String root, String given) {
        return TreeSelection.counted(root, given);
    }
}
