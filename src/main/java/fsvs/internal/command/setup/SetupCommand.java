package fsvs.internal.command.setup;

import fsvs.config.Option;
import fsvs.hook.HookFiles;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.changes.CommitCommand;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.feature.fleet.HostJoiner;
import fsvs.internal.feature.gitimport.GitImport;
import fsvs.internal.feature.history.Authorship;
import fsvs.internal.feature.vendor.PackageRecorder;
import fsvs.scan.Scope;
import fsvs.tree.OsText;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.Setup;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** {@code setup}. */
final class SetupCommand {
    static final Flag SECRETS = new Flag(
            "--secrets",
            "skip|plain|encrypt=RECIPIENT",
            "What happens to secrets, such as entries that are not world-readable; encrypt uses age.");
    private static final Flag BASE = new Flag(
            "--base",
            "URL",
            "Join a fleet: lay the URL over this shared one. It may be repeated, and a later one wins.");
    private static final Flag NO_HOOKS =
            new Flag("--no-hooks", "", "Do not install the package managers' hooks and the daily commit.");

    private static final Flag WATCH =
            new Flag("--watch", "", "Also install and start a systemd unit that commits every change as it happens.");
    private static final Flag IMPORT_GIT = new Flag(
            "--import-git",
            "",
            "Begin with the directory's git history, such as etckeeper's, and ignore what git does.");

    static final Command SETUP = new Command(
            "setup",
            "DIR [URL]",
            "Put a directory under version control. It installs the default ignore patterns and makes the first commit; for /etc or / it also switches on the hooks and the daily commit. Without a URL it creates a private repository on this machine, which takes everything. Of any other repository, secrets are left out and listed, unless --secrets says otherwise or \"fsvs add\" names them. Running it again is harmless.",
            "fsvs setup /etc",
            List.of(SECRETS, BASE, NO_HOOKS, WATCH, IMPORT_GIT, Flag.MESSAGE),
            SetupCommand::run);

    private SetupCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> bases = arguments.values(BASE);
        List<String> operands = arguments.operands(bases.isEmpty() ? 1 : 2, 2);
        if (!bases.isEmpty() && arguments.has(IMPORT_GIT)) {
            throw arguments.usage("A history from git needs a URL of its own, and so cannot lie over a base.");
        }
        Output output = call.output();
        String root;
        boolean uncommitted;
        List<String> hooks = new ArrayList<>();
        try (WorkingCopy tree = call.treeAt(operands.getFirst())) {
            root = tree.root();
            if (arguments.has(WATCH)) {
                HookFiles.requireRoomForWatcher(tree);
            }
            if (arguments.has(IMPORT_GIT)) {
                GitImport.require(root);
            }
            uncommitted = bases.isEmpty()
                    ? Setup.prepare(tree, operands.size() == 2 ? operands.get(1) : null, arguments.value(SECRETS))
                    : HostJoiner.prepare(tree, bases, operands.get(1), arguments.value(SECRETS));
            if (arguments.has(IMPORT_GIT)) {
                try (WorkingCopy configured = new WorkingCopy(call.context(), root)) {
                    GitImportCommand.print(call, GitImport.adopt(configured));
                }
            }
            if (arguments.has(WATCH)) {
                delayNewFiles(call.context(), root);
            }
            hooks.addAll(arguments.has(NO_HOOKS) || !HookFiles.applyTo(tree) ? List.of() : HookFiles.install(tree));
            hooks.addAll(arguments.has(WATCH) ? HookFiles.installWatcher(tree) : List.of());
        }
        // Opened anew, since its options have changed.
        Context context = call.context().with(Option.MKDIR_BASE, "yes").with(Option.VERBOSE, "quiet");
        try (Authorship by = Authorship.of(
                new WorkingCopy(arguments.has(IMPORT_GIT) ? context.with(Option.EMPTY_COMMIT, "no") : context, root))) {
            WorkingCopy copy = by.copy();
            int status = ExitStatus.OK;
            PackageRecorder.record(copy, Optional.empty());
            if (uncommitted || arguments.has(IMPORT_GIT)) {
                String message = OsText.printable(
                        Objects.requireNonNullElse(
                                arguments.message(),
                                "First commit of " + root
                                        + (arguments.has(IMPORT_GIT) ? " after its history in git" : "")),
                        "\n\t");
                status = CommitCommand.commit(
                        call,
                        copy,
                        call.printer(copy, PathDisplay.absolute(copy)),
                        new Commit.Request(Scope.EVERYTHING, by.signed(message)));
            } else {
                arguments.ignore(Flag.MESSAGE);
            }
            if (arguments.has(WATCH)) {
                // Only now, or it would make the first commit itself.
                HookFiles.startWatcher(copy);
            }
            if (!arguments.has(Flag.QUIET)) {
                hooks.forEach(file -> output.line("Installed " + output.safe(file)));
                output.line(output.safe(root) + " is versioned in "
                        + copy.urls().all().getFirst().shown());
            }
            if (uncommitted && !arguments.has(IMPORT_GIT) && GitImport.isOffered(root)) {
                String command =
                        operands.size() == 2 ? "import-git " + root + " NEW-URL" : "setup --import-git " + root;
                output.error(OsText.printable(
                        root + "/.git holds the history of etckeeper. \"fsvs " + command + "\" brings it along.", ""));
            }
            return status;
        }
    }

    /** What a shared repository has got cannot be purged, so there a new file must have time to be closed first. */
    private static void delayNewFiles(Context context, String root) {
        try (WorkingCopy copy = new WorkingCopy(context, root);
                LockedCopy _ = copy.open().lock("setup")) {
            if (!copy.open().urls().isPrivate() && copy.options().sourceOf(Option.WATCH_NEW_DELAY) == null) {
                copy.conf().append("config", Option.WATCH_NEW_DELAY.label() + "=60");
            }
        }
    }
}
