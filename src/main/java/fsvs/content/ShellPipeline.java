package fsvs.content;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A shell command, rewritten so that each program of {@code a | b | c} reports its exit status. The shell tells only the
 * last one's, and not every {@code /bin/sh} has {@code pipefail}. Anything but one plain pipeline is left as it is.
 *
 * @param stages the programs with their arguments; just the command if it was left alone
 */
record ShellPipeline(List<String> stages) {
    /** Starts a report on standard error, which goes on with the stage's index, a space, its status and a line end. */
    static final char REPORT = 1;

    private static final int KILLED_BY_SIGPIPE = 141;
    /** Programs for which exit status 1 is a normal result, not a failure. */
    private static final Pattern ANSWERING = Pattern.compile("(\\w+=\\S*\\s+)*(\\S*/)?([efz]?grep|diff|cmp)(\\s.*)?");

    private static final Pattern QUOTED = Pattern.compile("\\\\.|'[^']*+'|\"(?:[^\"\\\\]++|\\\\.)*+\"|\\$\\{\\w++}");
    private static final Pattern BEYOND_A_PIPELINE =
            Pattern.compile("[;\n#(){}!'\"\\\\]|(?<![<>])&|<<|[|>]\\||\\|\\s*$|^\\s*\\||\\|\\s+\\|");
    /** Quotes nest inside these. */
    private static final Pattern SUBSTITUTION = Pattern.compile("`|\\$\\(|\\$\\{[^}]*[\"|]");

    static ShellPipeline of(String command) {
        String bare = QUOTED.matcher(command)
                .replaceAll(quoted -> "x".repeat(quoted.group().length()));
        if (SUBSTITUTION.matcher(command).find()
                || BEYOND_A_PIPELINE.matcher(bare).find()) {
            return new ShellPipeline(List.of(command));
        }
        List<String> stages = new ArrayList<>();
        int start = 0;
        for (int bar = bare.indexOf('|'); bar >= 0; bar = bare.indexOf('|', start)) {
            stages.add(command.substring(start, bar));
            start = bar + 1;
        }
        stages.add(command.substring(start));
        return new ShellPipeline(stages);
    }

    String script() {
        StringBuilder script = new StringBuilder();
        for (int index = 0; index < stages.size() - 1; index++) {
            script.append("{ ( " + stages.get(index) + " ); printf '\\001%s %s\\n' " + index + " $? >&2; } |");
        }
        return script + stages.getLast();
    }

    /** The failure that a stage's report shows; null if none. SIGPIPE, as before "head", is no failure. */
    @Nullable
    String failureIn(String report) {
        Matcher numbers = Pattern.compile("([0-9]{1,4}) ([0-9]{1,3})").matcher(report);
        if (!numbers.matches() || Integer.parseInt(numbers.group(1)) >= stages.size()) {
            return null;
        }
        String stage = stages.get(Integer.parseInt(numbers.group(1))).strip();
        int status = Integer.parseInt(numbers.group(2));
        boolean fine = status == 0
                || status == KILLED_BY_SIGPIPE
                || (status == 1 && ANSWERING.matcher(stage).matches());
        return fine ? null : "\"" + stage + "\" ended with exit status " + status;
    }
}
