package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;

/** What the calls of a script printed and how they ended, by their words, with times and random names made alike. */
final class Transcript {
    private static final String PRELUDE = """
        f() {
            local status=0
            $PROGRAM "$@" >$BOX/.out 2>$BOX/.err || status=$?
            echo "#### $*"; cat $BOX/.out; sed 's/^/2> /' $BOX/.err; echo "[$status]"
        }
        later() { clock=$((clock + 1000)); touch -h -d @$clock "$@"; }
        . $PROJECT/src/test/sh/$SCRIPT
        """;

    private Transcript() {}

    static Map<String, String> of(Sandbox box, String program, String script) {
        box.environment().putAll(Map.of("PROGRAM", program, "SCRIPT", script));
        box.repository();
        String transcript = box.sh(PRELUDE)
                .replace(box.path("").toString(), "BOX")
                .replaceAll("20[2-9]\\d-?\\d\\d-?\\d\\dT[0-9:.]+Z|\\w{3} \\w{3} [ \\d]\\d [\\d:]{8} 20[2-9]\\d", "TIME")
                .replaceAll("20[2-9]\\d-\\d\\d-\\d\\d \\d\\d:\\d\\d(:\\d\\d)?", "TIME")
                .replaceAll("(?m)^\\d{10} (?=\\d+ [acdm] )", "TIME ")
                .replaceAll("saved/TIME-\\d+", "saved/ID")
                .replaceAll("(Inode: +\t)\\d+", "$1N")
                .replaceAll("BOX/(spool|conf|repos)/[0-9a-f/]+", "$1/");
        Map<String, String> results = new LinkedHashMap<>();
        Stream.of(transcript.split("(?m)^#### ")).skip(1).forEach(call -> {
            String[] parts = call.split("\n", 2);
            assertThat(results.put(parts[0], parts[1]))
                    .as("a second call of " + parts[0])
                    .isNull();
        });
        return results;
    }

    /** A result without standard error, on which a later release may say more. */
    static String forScripts(String result) {
        return result.replaceAll("(?m)^2> .*\n", "");
    }
}
