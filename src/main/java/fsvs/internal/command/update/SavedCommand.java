package fsvs.internal.command.update;

import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusJson;
import fsvs.scan.Scope;
import fsvs.workingcopy.SavedVersions;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** {@code saved}. */
final class SavedCommand {
    private static final Flag OLDER_THAN =
            new Flag("--older-than", "DAYS", "Expire every save that is older; 0 for all.");

    static final Command SAVED = new Command(
            "saved",
            "[list] [ID] [PATH...]\nshow [ID] PATH\nrestore [ID] PATH...\nexpire ID...|--older-than DAYS [PATH...]",
            "List, print, bring back or expire the local versions that commands saved. A command saves a file before it replaces or deletes it, unless the repository can give those bytes back. Without an ID, the newest version of each path is meant. Nothing expires unasked, and a save only whole: one that also holds other paths than those given stays.",
            "fsvs saved restore /etc/hosts",
            List.of(OLDER_THAN, Flag.DRY_RUN, Flag.JSON),
            SavedCommand::run);

    private SavedCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> words = new ArrayList<>(arguments.operands());
        boolean hasVerb =
                !words.isEmpty() && List.of("list", "show", "restore", "expire").contains(words.getFirst());
        String verb = hasVerb ? words.removeFirst() : "list";
        List<String> ids = words.stream()
                .flatMap(word -> Stream.ofNullable(SavedVersions.idIn(word)))
                .toList();
        List<String> paths =
                words.stream().filter(word -> SavedVersions.idIn(word) == null).toList();
        if (!verb.equals("expire") && (ids.size() > 1 || arguments.has(OLDER_THAN) || arguments.has(Flag.DRY_RUN))) {
            throw arguments.usage("Only expire takes several IDs, --older-than or -n.");
        }
        if ((verb.equals("show") && paths.size() != 1) || (verb.equals("restore") && paths.isEmpty())) {
            throw arguments.usage("Name the path.");
        }
        String id = ids.isEmpty() ? null : ids.getFirst();
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Scope scope = Scope.of(Invocation.places(copy, paths), Scope.UNLIMITED);
            PathDisplay display = new PathDisplay(copy, paths);
            switch (verb) {
                case "show" -> SavedVersions.show(copy, scope.tops().first(), id, call.output().stream());
                case "restore" -> {
                    SavedVersions.Restored restored = SavedVersions.restore(copy, scope, id);
                    print(call, display, restored.versions());
                    call.report(display, restored.skipped(), List.of());
                    return ExitStatus.okIf(restored.skipped().isEmpty());
                }
                case "expire" -> print(call, display, expire(arguments, copy, scope, ids));
                default -> print(call, display, SavedVersions.list(copy, scope, id));
            }
            return ExitStatus.OK;
        }
    }

    private static List<SavedVersions.Version> expire(
            Arguments arguments, WorkingCopy copy, Scope scope, List<String> ids) {
        String days = arguments.value(OLDER_THAN);
        if (days == null ? ids.isEmpty() : !days.matches("[0-9]{1,6}")) {
            throw arguments.usage("Name the saves by their IDs, or give --older-than a number of days.");
        }

        Instant limit = days == null ? Instant.MAX : Instant.now().minus(Duration.ofDays(Long.parseLong(days)));
        return SavedVersions.expire(copy, scope, ids, limit, arguments.has(Flag.DRY_RUN));
    }

    private static void print(Invocation call, PathDisplay paths, List<SavedVersions.Version> versions) {
        JsonLines json = call.json();
        for (SavedVersions.Version version : versions) {
            if (json != null) {
                json.print(StatusJson.saved(version, paths.of(version.path())));
            } else if (!call.arguments().has(Flag.QUIET)) {
                call.output()
                        .line(String.format(
                                Locale.ROOT,
                                "%s %9d  %s",
                                version.id(),
                                version.size(),
                                call.output().safe(paths.of(version.path()))));
            }
        }
    }
}
