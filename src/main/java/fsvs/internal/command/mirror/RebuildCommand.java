package fsvs.internal.command.mirror;

import fsvs.config.UrlSpec;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.engine.update.TreeCheckout;
import fsvs.internal.feature.rebuild.Leftover;
import fsvs.internal.feature.rebuild.MachineMisfits;
import fsvs.internal.feature.rebuild.Rebuild;
import fsvs.internal.feature.rebuild.RebuildRequest;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** {@code rebuild}, and what {@code recover} and {@code checkout} say of it. */
public final class RebuildCommand {
    private static final Flag YES = new Flag("--yes", "", "Carry the plan out.");
    private static final Flag CLONE =
            new Flag("--clone", "", "Keep this machine's name, id and host keys, and start a history of its own.");

    static final Command REBUILD = new Command(
            "rebuild",
            "SOURCE DIR [PATH...]",
            "Bring a lost machine back on a fresh install: accounts, packages and your own files. SOURCE is a mirror or a URL. Without --yes it prints the plan and changes nothing. Files that are bound to the hardware, and settings that might lock you out, are taken only if you name them as a PATH. An interrupted run is finished by the next. The exit status is 1 if a package, a conflict or a failed validator is left.",
            "fsvs rebuild --yes /media/usb/etc /etc",
            List.of(Flag.REVISION, YES, CLONE, RecoverAndRelocateCommands.UNDO_PURGE, Flag.JSON),
            RebuildCommand::run);

    private RebuildCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> operands = arguments.operands(2, Integer.MAX_VALUE);
        try (WorkingCopy copy = call.treeAt(operands.get(1))) {
            RebuildRequest request = new RebuildRequest(
                    operands.getFirst(),
                    call.revision(),
                    operands.stream().skip(2).map(path -> placeOf(copy, path)).collect(Collectors.toSet()),
                    arguments.has(CLONE),
                    arguments.has(YES),
                    RecoverAndRelocateCommands.purges(call));
            JsonLines json = call.json();
            RebuildText text = new RebuildText(call.output(), copy.root(), request, arguments.has(Flag.VERBOSE));
            try (Rebuild rebuild = new Rebuild(copy, request)) {
                if (json != null) {
                    RebuildJson.of(rebuild.plan(), copy.root(), request).forEach(json::print);
                } else if (!request.carriesOut() || !arguments.has(Flag.QUIET)) {
                    text.print(rebuild.plan());
                }
                if (!request.carriesOut()) {
                    return ExitStatus.OK;
                }
                call.output().flush();
                // A login that breaks off must not leave a machine half built.
                call.output().outliveReader();
                Rebuild.Result result = rebuild.carryOut();
                if (json != null) {
                    RebuildJson.of(result).forEach(json::print);
                } else {
                    text.print(result, rebuild.plan());
                }
                return ExitStatus.okIf(result.leftovers().stream().noneMatch(Leftover::isFailure));
            }
        }
    }

    /** A link stands for itself, and under a softroot a path may be written as the booted system will have it. */
    private static TreePath placeOf(WorkingCopy copy, String given) {
        return Stream.of(
                        HostPaths.realParent(given),
                        copy.context().locations().softroot() + HostPaths.absolute(given),
                        HostPaths.join(copy.root(), given))
                .limit(given.startsWith("/") ? 2 : 3)
                .flatMap(path -> Stream.ofNullable(HostPaths.within(copy.root(), HostPaths.realParent(path))))
                .findFirst()
                .orElseThrow(() -> new Failure("\"" + given + "\" is not in \"" + copy.root() + "\"."));
    }

    /** Runs a recovery or checkout. If that refuses a tree that is not empty, the error ends with the command that would serve. */
    public static <T> T orAdvise(Invocation call, String source, String directory, Supplier<T> recovery) {
        try {
            return recovery.get();
        } catch (Failure e) {
            if (e instanceof TreeCheckout.Occupied || e.getCause() instanceof TreeCheckout.Occupied) {
                throw new Failure(
                        e.getMessage() + "\nOn a fresh install, this prints a plan for bringing your changes over:\n  "
                                + commandLine(call, source, directory),
                        e);
            }
            throw e;
        }
    }

    /** Says on standard error what a recovery or checkout has brought back that does not fit the machine. */
    public static void warnOfMisfits(Invocation call, String directory) {
        List<String> misfits = MachineMisfits.of(directory);
        misfits.forEach(line -> call.output().error("WARNING: " + OsText.printable(line, "")));
        if (!misfits.isEmpty()) {
            call.output()
                    .error(
                            "Mend that before the next boot. On a fresh install, \"fsvs rebuild\" keeps its disks and account numbers.");
        }
    }

    private static String commandLine(Invocation call, String source, String directory) {
        List<String> words = new ArrayList<>(List.of("fsvs", "rebuild"));
        call.arguments().values(Flag.REVISION).forEach(revision -> words.addAll(List.of("-r", revision)));
        call.arguments().values(Flag.OPTION).stream()
                .filter(option -> !option.toLowerCase(Locale.ROOT).startsWith("password"))
                .forEach(option -> words.addAll(List.of("-o", option)));
        words.add(UrlSpec.looksLikeUrl(source) ? UrlSpec.withoutPassword(source) : HostPaths.absolute(source));
        words.add(directory);
        return OsText.printable(
                words.stream()
                        .map(word -> word.matches("[\\w@%+=:,./-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
                        .collect(Collectors.joining(" ")),
                "");
    }
}
