package fsvs.internal.command.fleet;

import fsvs.config.LocalClock;
import fsvs.config.UrlSpec;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.Output;
import fsvs.internal.feature.fleet.Drift;
import fsvs.internal.feature.fleet.Fleet;
import fsvs.internal.feature.fleet.FleetCommit;
import fsvs.internal.feature.fleet.HostStatus;
import fsvs.internal.feature.vendor.PackageRecorder;
import fsvs.internal.svn.survey.HostFolders;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.time.LocalDateTime;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The commands that look at all hosts in a folder of a repository. */
final class FleetCommands {
    private static final int MOST_NAMES = 12;

    static final Command STATUS = new Command(
            "fleet status",
            "URL",
            "List the hosts in a folder with their last commit, their overrides and how far they are behind their bases. It needs no working copy.",
            "fsvs fleet status svn://server/hosts",
            List.of(Flag.JSON),
            FleetCommands::status);

    static final Command DIFF = new Command(
            "fleet diff",
            "URL PATH",
            "Group the hosts by their version of a path, and show each minority as a diff against the majority. PATH is from the root of the hosts' trees; a directory stands for all in it. The exit status is 1 if they differ. -v names every host.",
            "fsvs fleet diff svn://server/hosts ssh/sshd_config",
            List.of(Flag.JSON),
            FleetCommands::diff);

    static final Command REPORT = new Command(
            "fleet report",
            "URL FILE",
            "Write one HTML page of where the hosts differ, with the diffs and a timeline. Only its owner can read the file. With --json it holds the page's data; - is standard output.",
            "fsvs fleet report svn://server/hosts drift.html",
            List.of(Flag.JSON),
            FleetCommands::report);

    private FleetCommands() {}

    private static int with(Invocation call, String url, ToIntFunction<Fleet> action) {
        try (WorkingCopy place = call.treeAt(".");
                Fleet fleet = new Fleet(place, UrlSpec.parse(url))) {
            int status = action.applyAsInt(fleet);
            List<Fleet.Host> unknown = fleet.hosts().stream()
                    .filter(host -> !host.problem().isEmpty())
                    .toList();
            unknown.forEach(
                    host -> call.output().error("! " + OsText.printable(host.name(), "") + ": " + host.problem()));
            return unknown.isEmpty() ? status : ExitStatus.ERROR;
        }
    }

    private static int status(Invocation call) {
        return with(call, call.arguments().operands(1, 1).getFirst(), fleet -> {
            List<HostStatus> all = HostStatus.of(fleet);
            JsonLines json = call.json();
            if (json != null) {
                all.forEach(standing -> json.print(FleetJson.standing(standing)));
                return ExitStatus.OK;
            }
            int width = all.stream()
                    .mapToInt(standing -> Output.escaped(standing.host().name()).length())
                    .reduce(4, Math::max);
            String columns = "%-" + width + "s  %8s  %-16s  %9s  %s";
            call.output().line(columns.formatted("HOST", "REVISION", "LAST COMMIT", "OVERRIDES", "BEHIND"));
            for (HostStatus standing : all) {
                HostFolders.Folder folder = standing.host().folder();
                Optional<LocalDateTime> minute =
                        folder.date().map(date -> LocalClock.wallTime(date).truncatedTo(ChronoUnit.MINUTES));
                String date = minute.isEmpty() ? "-" : minute.get().toString().replace('T', ' ');
                OptionalInt overrides = standing.overrides();
                String count = overrides.isEmpty() ? "-" : Integer.toString(overrides.getAsInt());
                String name = Output.escaped(standing.host().name());
                int merges = standing.mergesWaiting();
                String rest = behind(standing) + (merges == 0 ? "" : "  " + PackageRecorder.waitingLine(merges));
                call.output().line(columns.formatted(name, folder.changed(), date, count, rest));
            }
            return ExitStatus.OK;
        });
    }

    private static String behind(HostStatus standing) {
        if (standing.behind().size() < 2) {
            return standing.behind().values().stream()
                    .map(String::valueOf)
                    .findFirst()
                    .orElse("-");
        }
        return standing.behind().entrySet().stream()
                .map(base ->
                        base.getValue() + " " + Output.escaped(base.getKey().name()))
                .collect(Collectors.joining(", "));
    }

    private static int diff(Invocation call) {
        List<String> operands = call.arguments().operands(2, 2);
        TreePath top = TreePath.of(Stream.of(operands.get(1).split("/"))
                .filter(name -> !name.isEmpty() && !name.equals("."))
                .collect(Collectors.joining("/")));
        return with(call, operands.getFirst(), fleet -> {
            Drift drift = Drift.of(fleet, top);
            if (!drift.anyHas()) {
                throw new Failure("No host has \"" + top.dotted()
                        + "\". The path starts at the root of the hosts' trees, as ssh/sshd_config does in /etc.");
            }
            if (drift.unseen().contains(top)) {
                throw new Failure(
                        "Every host keeps \"" + top.dotted() + "\" home as a secret, so it cannot be compared.");
            }
            JsonLines json = call.json();
            for (Drift.Spread spread : drift.spreads()) {
                if (json == null) {
                    print(call, spread);
                } else {
                    json.print(FleetJson.spread(spread));
                }
            }
            if (json == null && drift.spreads().isEmpty() && !call.arguments().has(Flag.QUIET)) {
                call.output()
                        .line("All " + drift.hosts().size() + " hosts have the same "
                                + call.output().safe(top.dotted())
                                + (drift.unseen().isEmpty() ? "." : ", but for secrets that they keep home."));
            }
            return ExitStatus.okIf(drift.spreads().isEmpty());
        });
    }

    private static void print(Invocation call, Drift.Spread spread) {
        Output output = call.output();
        output.line("=== " + Output.escaped(spread.path().dotted()));
        for (Drift.Group group : spread.groups()) {
            boolean majority = group.diff().isEmpty();
            int shown = majority && !call.arguments().has(Flag.VERBOSE) ? MOST_NAMES : Integer.MAX_VALUE;
            String names = group.hosts().stream()
                    .limit(shown)
                    .map(host -> Output.escaped(host.name()))
                    .collect(Collectors.joining(" "));
            output.line((majority ? "--- " : "+++ ") + group.hosts().size()
                    + (group.hosts().size() == 1 ? " host" : " hosts")
                    + (majority && group.version() == null ? ", without it" : "")
                    + (majority && group.isWithheld() ? ", with it kept home as a secret" : "") + ": " + names
                    + (group.hosts().size() > shown ? " ..." : ""));
            output.text(output.safeLines(group.diff()));
        }
    }

    private static int report(Invocation call) {
        List<String> operands = call.arguments().operands(2, 2);
        String file = operands.get(1);
        if (!file.equals("-")
                && (HostFiles.isDirectory(file)
                        || !HostFiles.isDirectory(HostPaths.parent(HostPaths.absolute(file))))) {
            throw new Failure("Cannot write \"" + file + "\": it is a directory, or lies in none.");
        }
        return with(call, operands.getFirst(), fleet -> {
            String data = JsonLines.text(FleetJson.report(
                    fleet, HostStatus.of(fleet), Drift.of(fleet, TreePath.ROOT), FleetCommit.of(fleet)));
            String text = call.arguments().has(Flag.JSON) ? data + "\n" : ReportPage.around(data);
            if (file.equals("-")) {
                call.output().text(text);
            } else {
                HostFiles.replace(HostPaths.real(file), 0600, OsText.encode(text));
            }
            return ExitStatus.OK;
        });
    }
}
