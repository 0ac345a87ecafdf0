package fsvs.internal.command.changes;

import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.engine.validation.UncommittedChanges;
import fsvs.internal.engine.validation.UnconfirmedCommits;
import fsvs.internal.engine.validation.Validation;
import fsvs.internal.system.services.ValidationResult;
import fsvs.scan.Scope;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** {@code validate}. */
final class ValidateCommand {
    private static final Flag ALL = new Flag("--all", "", "Run every validator, whether or not a change touches it.");

    static final Command VALIDATE = new Command(
            "validate",
            "[--all] [PATH...]",
            "Have the programs that read the changed files check them. It runs the validators that the uncommitted changes touch, and names the paths that none covers. The exit status is 1 if one fails; a failure that the committed state has too is shown as old. What a watcher has committed since the last commit by hand counts as uncommitted.",
            "fsvs validate /etc",
            List.of(ALL, Flag.JSON),
            ValidateCommand::run);

    private ValidateCommand() {}

    private static int run(Invocation call) {
        List<String> paths = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(paths)) {
            Validation validation = new Validation(copy.open().place());
            UncommittedChanges changes = new UncommittedChanges(copy.open().view(), scopeOf(call, copy));
            List<ValidationResult> results = validation.ofChanges(
                    call.arguments().has(ALL) ? validation.all() : validation.touchedBy(changes.paths()), changes);
            PathDisplay display = new PathDisplay(copy, paths);
            print(call, display, results, validation.uncovered(changes.paths()));
            if (results.isEmpty()
                    && changes.paths().isEmpty()
                    && call.verbosity(copy.options()).showsSummaries()) {
                call.output()
                        .line(
                                call.arguments().has(ALL)
                                        ? "No validator applies to this tree."
                                        : "Nothing has changed. --all runs every validator.");
            }
            call.report(display, List.of(), changes.problems());
            return changes.problems().isEmpty()
                    ? ExitStatus.okIf(
                            results.stream().allMatch(result -> result.verdict() == ValidationResult.Verdict.PASSED))
                    : ExitStatus.ERROR;
        }
    }

    /** A path whose deletion the watcher has committed is neither on disk nor in the records, and may be named all the same. */
    static Scope scopeOf(Invocation call, WorkingCopy copy) {
        List<String> paths = call.arguments().operands();
        List<TreePath> places = Invocation.places(copy, paths);
        for (int i = 0; i < paths.size(); i++) {
            if (!copy.isKnown(places.get(i))
                    && !new UnconfirmedCommits(copy.open().place()).holds(places.get(i))) {
                copy.requireKnown(places.get(i), paths.get(i));
            }
        }
        return Scope.of(places, Scope.UNLIMITED);
    }

    /** With {@code -q}, only the failures. */
    static void print(Invocation call, PathDisplay display, List<ValidationResult> results, List<TreePath> uncovered) {
        JsonLines json = call.json();
        boolean quiet = call.arguments().has(Flag.QUIET);
        for (ValidationResult result : results) {
            if (json != null) {
                Map<String, Object> object = new LinkedHashMap<>();
                object.put("validator", result.validator());
                object.put("verdict", result.verdict().name().toLowerCase(Locale.ROOT));
                object.put("output", result.words());
                json.print(object);
            } else if (!quiet || result.verdict() != ValidationResult.Verdict.PASSED) {
                call.output().line(result.describe());
            }
        }
        if (json != null) {
            uncovered.forEach(path -> json.print(Map.of("uncovered", display.of(path))));
        } else if (!quiet && !uncovered.isEmpty()) {
            call.output().line("No validator covers:");
            uncovered.forEach(path -> call.output().line("    " + call.output().safe(display.of(path))));
        }
    }
}
