package fsvs.internal.command.changes;

import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.Output;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import fsvs.workingcopy.UserProperties;
import fsvs.workingcopy.WorkingCopy;
import java.util.Iterator;
import java.util.List;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** {@code prop-set}, {@code prop-get}, {@code prop-del} and {@code prop-list}. */
final class PropertyCommands {
    static final Command PROP_SET = new Command(
            "prop-set",
            "NAME VALUE PATH...",
            "Set a property. fsvs:commit-pipe and fsvs:update-pipe name commands that filter a file on its way to and from the repository.",
            "fsvs prop-set fsvs:commit-pipe 'gpg -er admin' /etc/shadow",
            List.of(Flag.URL),
            PropertyCommands::set);
    static final Command PROP_GET = new Command(
            "prop-get",
            "NAME PATH...",
            "Print the value of a property.",
            "fsvs prop-get fsvs:commit-pipe /etc/shadow",
            List.of(),
            PropertyCommands::get);
    static final Command PROP_DEL = new Command(
            "prop-del",
            "NAME PATH...",
            "Remove a property.",
            "fsvs prop-del reviewed /etc/sudoers",
            List.of(),
            PropertyCommands::delete);
    static final Command PROP_LIST = new Command(
            "prop-list",
            "PATH...",
            "List properties, with -v their values too.",
            "fsvs prop-list -v /etc/shadow",
            List.of(),
            PropertyCommands::list);

    private PropertyCommands() {}

    private static int set(Invocation call) {
        List<String> operands = call.arguments().operands(3, Integer.MAX_VALUE);
        return change(call, operands.getFirst(), Bytes.of(operands.get(1)), operands.subList(2, operands.size()));
    }

    private static int delete(Invocation call) {
        List<String> operands = call.arguments().operands(2, Integer.MAX_VALUE);
        return change(call, operands.getFirst(), null, operands.subList(1, operands.size()));
    }

    private static int change(Invocation call, String name, @Nullable Bytes value, List<String> paths) {
        try (WorkingCopy copy = call.copyHolding(paths)) {
            UserProperties.set(copy, Invocation.known(copy, paths), name, value, call.selectedUrl(copy));
            return ExitStatus.OK;
        }
    }

    private static int get(Invocation call) {
        List<String> operands = call.arguments().operands(2, Integer.MAX_VALUE);
        List<String> paths = operands.subList(1, operands.size());
        try (WorkingCopy copy = call.copyHolding(paths)) {
            for (TreePath path : Invocation.known(copy, paths)) {
                Bytes value = UserProperties.of(copy, path).get(operands.getFirst());
                if (value != null) {
                    call.output().line(call.output().safeLines(value.toString()));
                }
            }
            return ExitStatus.OK;
        }
    }

    private static int list(Invocation call) {
        List<String> paths = call.arguments().operands(1, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Output output = call.output();
            boolean verbose = call.verbosity(copy.options()).isVerbose();
            Iterator<TreePath> places = Invocation.known(copy, paths).iterator();
            for (String path : paths) {
                SortedMap<String, Bytes> properties = UserProperties.of(copy, places.next());
                if (properties.isEmpty() || paths.size() > 1) {
                    output.line(
                            properties.isEmpty()
                                    ? output.safe(path) + " has no properties."
                                    : "Properties of " + output.safe(path) + ":");
                }
                properties.forEach((name, value) -> output.line((paths.size() > 1 ? "    " : "")
                        + Output.escaped(name)
                        + (verbose ? "=" + Output.escaped(value.toString()) : "")));
            }
            return ExitStatus.OK;
        }
    }
}
