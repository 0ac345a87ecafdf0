package fsvs.internal.command.setup;

import fsvs.config.UrlSpec;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.feature.gitimport.GitImport;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;

/** {@code import-git}. */
final class GitImportCommand {
    static final Command IMPORT_GIT = new Command(
            "import-git",
            "GITDIR URL",
            "Commit the history of a git repository, such as etckeeper's. Each commit of the first-parent line becomes a revision with its author, date and message, and with the owners, modes and empty directories that etckeeper recorded. It prints what git ignores as ignore patterns. Running it again resumes. Secrets are left out, as by setup; \"setup --import-git\" does it all for a live tree.",
            "fsvs import-git /etc/.git svn://server/hosts/web1",
            List.of(SetupCommand.SECRETS),
            GitImportCommand::run);

    private GitImportCommand() {}

    private static int run(Invocation call) {
        List<String> operands = call.arguments().operands(2, 2);
        try (WorkingCopy place = call.treeAt(operands.getFirst())) {
            UrlSpec url = UrlSpec.parse(operands.get(1));
            GitImport result = GitImport.run(
                    place, operands.getFirst(), url, call.arguments().value(SetupCommand.SECRETS));
            print(call, result);
            if (!call.arguments().has(Flag.QUIET)
                    && !result.ignores().patterns().isEmpty()) {
                call.output().line("Its .gitignore as patterns, which \"fsvs setup --import-git\" installs:");
                result.ignores()
                        .patterns()
                        .forEach(pattern ->
                                call.output().line("  " + call.output().safe(pattern)));
            }
        }
        return ExitStatus.OK;
    }

    static void print(Invocation call, GitImport result) {
        if (!call.arguments().has(Flag.QUIET)) {
            call.output()
                    .line("Imported " + result.made() + (result.made() == 1 ? " git commit" : " git commits")
                            + (result.earlier() == 0 ? "" : ", after " + result.earlier() + " of an earlier run")
                            + "; the last is revision " + result.revision() + ".");
        }
    }
}
