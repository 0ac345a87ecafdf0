package fsvs.internal.system.services;

import fsvs.internal.base.process.ProgramResult;
import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/**
 * What makes the programs behind one validator use the tree as it is now.
 *
 * @param running those of the services that ran before the change. One that the change has killed is started again.
 */
public record ServiceReload(String validator, List<String> commands, List<String> services, List<String> running) {
    /** Some daemons take a reload as a signal, and die of their new settings a moment after it has succeeded. */
    private static final String WITH_SYSTEMD = """
            systemctl reset-failed "$1" 2>/dev/null
            systemctl reload-or-restart "$1" || exit
            sleep 0.3
            systemctl is-active --quiet "$1" || { echo "$1 has stopped after its reload."; exit 1; }
            """;

    private static final String WITH_INIT_SCRIPT = """
            if "/etc/init.d/$1" status >/dev/null 2>&1; then "/etc/init.d/$1" reload; else "/etc/init.d/$1" start; fi
            """;

    /**
     * What a reload has done.
     *
     * @param failures the words of each command that failed
     * @param attempted false if there was no command, and none of the services runs
     */
    public record Outcome(String validator, boolean attempted, List<String> failures) {
        /** One line, and the words of the failures below it; safe for a terminal. */
        public String describe() {
            if (failures.isEmpty()) {
                return validator + (attempted ? ": reloaded" : ": not reloaded, since its service is not running");
            }
            return validator + ": the reload FAILED"
                    + failures.stream()
                            .flatMap(String::lines)
                            .map(line -> "\n    " + OsText.printable(line, "\t"))
                            .collect(Collectors.joining());
        }
    }

    /** Whether systemd is the init of the running system. */
    public static boolean systemdRuns() {
        return HostFiles.isDirectory("/run/systemd/system");
    }

    /** The reloads of those validators that have any, with the services that run now. */
    public static List<ServiceReload> of(List<Validator> validators, CommandPlace place) {
        return validators.stream()
                .filter(one -> !one.reloads().isEmpty() || !one.services().isEmpty())
                .map(one -> new ServiceReload(
                        one.name(),
                        one.reloads(),
                        one.services(),
                        one.services().stream()
                                .filter(service -> isRunning(service, place))
                                .toList()))
                // systemd must have read its units before it reloads one of them.
                .sorted(Comparator.comparing(reload -> !reload.validator.equals("systemd")))
                .toList();
    }

    /** Under systemd an alias does not count, or a service that is listed under both of its names would be reloaded twice. */
    private static boolean isRunning(String service, CommandPlace place) {
        if (systemdRuns()) {
            List<String> state = run("systemctl show -p Id -p ActiveState \"$1\"", service, place)
                    .text()
                    .lines()
                    .toList();
            return (state.contains("Id=" + service) || state.contains("Id=" + service + ".service"))
                    && (state.contains("ActiveState=active") || state.contains("ActiveState=reloading"));
        }
        return HostFiles.exists("/etc/init.d/" + service)
                && run("\"/etc/init.d/$1\" status", service, place).succeeded();
    }

    private static ProgramResult run(String script, String service, CommandPlace place) {
        return place.runner(Program.of(List.of("/bin/sh", "-c", script, "fsvs", service)))
                .run();
    }

    /** Runs every command, also after one has failed. */
    public Outcome run(CommandPlace place) {
        List<ProgramResult> results = new ArrayList<>();
        commands.forEach(command -> results.add(place.run(command)));
        for (String service : services) {
            if (running.contains(service) || (running.isEmpty() && isRunning(service, place))) {
                results.add(run(systemdRuns() ? WITH_SYSTEMD : WITH_INIT_SCRIPT, service, place));
            }
        }
        return new Outcome(
                validator,
                !results.isEmpty(),
                results.stream()
                        .filter(result -> !result.succeeded())
                        .map(place::wordsOf)
                        .toList());
    }
}
