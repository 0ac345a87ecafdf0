package fsvs.internal.command.setup;

import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusJson;
import fsvs.scan.Scope;
import fsvs.workingcopy.SecretList;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.Locale;

/** {@code secrets}. */
final class SecretsCommand {
    static final Command SECRETS = new Command(
            "secrets",
            "[DIR]",
            "List each secret as left-out, encrypted, piped or plain. A secret is an entry that not everyone may read, or that once was such, a private key, or a setting of fsvs with a password. \"fsvs setup --secrets\" chooses what happens to them, and \"fsvs add\" has one sent as it is.",
            "fsvs secrets /etc",
            List.of(Flag.JSON),
            SecretsCommand::run);

    private SecretsCommand() {}

    private static int run(Invocation call) {
        List<String> paths = call.arguments().operands(0, 1);
        try (WorkingCopy copy = call.copyHolding(paths)) {
            SecretList list = SecretList.of(copy, Scope.of(Invocation.known(copy, paths), Scope.UNLIMITED));
            PathDisplay display = new PathDisplay(copy, paths);
            JsonLines json = call.json();
            for (SecretList.Item item : list.entries()) {
                String path = display.of(item.path());
                if (json != null) {
                    json.print(StatusJson.secret(item, path));
                } else {
                    call.output()
                            .line(String.format(
                                    Locale.ROOT,
                                    "%-9s  %s  (%s)",
                                    StatusJson.word(item.state()),
                                    call.output().safe(path),
                                    item.reason()));
                }
            }
            call.report(display, List.of(), list.problems());
            return list.problems().isEmpty() ? ExitStatus.OK : ExitStatus.ERROR;
        }
    }
}
