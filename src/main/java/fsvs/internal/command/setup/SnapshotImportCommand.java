package fsvs.internal.command.setup;

import fsvs.config.UrlSpec;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.PlainTreeArguments;
import fsvs.internal.command.output.Output;
import fsvs.workingcopy.SnapshotImport;
import fsvs.workingcopy.WorkingCopy;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** {@code import-snapshots}. */
final class SnapshotImportCommand {
    static final Command IMPORT_SNAPSHOTS = new Command(
            "import-snapshots",
            "URL DIR...",
            "Commit a series of snapshot folders, one revision each. Give them oldest first. Each revision is dated by its folder's mtime, where the repository allows. A file that shares its inode with one in the snapshot before keeps its history across a rename. Snapshots that the URL already has are skipped, so running it again resumes. Secrets are left out, as by setup.",
            "fsvs import-snapshots file:///var/lib/history/etc /backup/daily.{6..0}/localhost/etc",
            List.of(Flag.DRY_RUN, SetupCommand.SECRETS),
            SnapshotImportCommand::run);

    private SnapshotImportCommand() {}

    private static int run(Invocation call) {
        List<String> operands = call.arguments().operands(2, Integer.MAX_VALUE);
        UrlSpec url = UrlSpec.parse(operands.getFirst());
        List<String> folders = operands.subList(1, operands.size());
        folders.forEach(PlainTreeArguments::directory);
        try (WorkingCopy place = call.treeAt(folders.getFirst())) {
            Arguments arguments = call.arguments();
            String secrets = arguments.value(SetupCommand.SECRETS);
            SnapshotImport.run(place, url, folders, secrets, arguments.has(Flag.DRY_RUN), one -> print(call, one));
        }
        return ExitStatus.OK;
    }

    private static void print(Invocation call, SnapshotImport.Imported imported) {
        Output output = call.output();
        if (call.arguments().has(Flag.VERBOSE)) {
            imported.actions()
                    .forEach((path, action) -> output.line(label(action) + " " + output.safe(path.toString())));
        }
        String counts = Stream.of(SnapshotImport.Action.values())
                .map(action -> Collections.frequency(imported.actions().values(), action) + " " + label(action))
                .collect(Collectors.joining(", "));
        String folder = output.safe(imported.folder());
        if (!call.arguments().has(Flag.QUIET)) {
            output.line(
                    imported.earlier()
                            ? folder + " already is revision " + imported.revision() + "."
                            : imported.revision() == null
                                    ? "Would commit " + folder + ": " + counts + "."
                                    : "Committed " + folder + " as revision " + imported.revision() + ": " + counts
                                            + ".");
        }
        if (!imported.warning().isEmpty()) {
            output.error("WARNING: " + imported.warning());
        }
        output.flush();
    }

    private static String label(SnapshotImport.Action action) {
        return action.name().toLowerCase(Locale.ROOT);
    }
}
