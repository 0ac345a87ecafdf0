package fsvs.internal.system.services;

import fsvs.internal.base.process.ProgramResult;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * What one validator has found.
 *
 * @param words what its programs said
 * @param faults the lines of the commands that failed, in a form that two runs can be compared by
 */
public record ValidationResult(String validator, Verdict verdict, String words, List<String> faults) {
    /** Dates, and numbers that are no part of a name: those of lines and processes, and times. */
    private static final Pattern VARYING = Pattern.compile("\\d+/\\d+/\\d+|(?<![\\w/-])\\d++(?![\\w-]|\\.[A-Za-z])");

    /** How a validator has ended, from the best to the worst. */
    public enum Verdict {
        PASSED,
        /** It failed, and says nothing that it does not say of the earlier state too. */
        OLD_FAILURE,
        FAILED,
        /** A command hung or could not be started. That says nothing of either state, so it is never old. */
        UNFINISHED
    }

    /** Runs each of a validator's checks, also after one has failed, so that an old failure hides no new one. */
    public static ValidationResult of(Validator validator, CommandPlace place, Function<String, ProgramResult> runner) {
        Verdict verdict = Verdict.PASSED;
        List<String> words = new ArrayList<>();
        List<String> faults = new ArrayList<>();
        for (String command : validator.checks()) {
            ProgramResult result = runner.apply(command);
            List<String> lines = place.wordsOf(result).lines().toList();
            words.addAll(lines);
            if (!result.succeeded()) {
                lines.forEach(line ->
                        faults.add(command + "\n" + VARYING.matcher(line).replaceAll("0")));
                boolean unfinished = verdict == Verdict.UNFINISHED || result.timedOut() || result.couldNotStart();
                verdict = unfinished ? Verdict.UNFINISHED : Verdict.FAILED;
            }
        }
        return new ValidationResult(validator.name(), verdict, String.join("\n", words), faults);
    }

    /** This result, as an old failure if the same validator had each of its faults in an earlier state. */
    public ValidationResult since(ValidationResult earlier) {
        List<String> known = new ArrayList<>(earlier.faults);
        return verdict == Verdict.FAILED && faults.stream().allMatch(known::remove)
                ? new ValidationResult(validator, Verdict.OLD_FAILURE, words, faults)
                : this;
    }

    public boolean isNewFailure() {
        return verdict == Verdict.FAILED || verdict == Verdict.UNFINISHED;
    }

    /** The verdict and the programs' words, safe for a terminal. */
    public String describe() {
        String heading = validator
                + switch (verdict) {
                    case PASSED -> ": ok";
                    case OLD_FAILURE -> ": old failure, which is there without these changes too";
                    case FAILED, UNFINISHED -> ": FAILED";
                };
        return heading
                + words.lines()
                        .map(line -> "\n    " + OsText.printable(line, "\t"))
                        .collect(Collectors.joining());
    }
}
