package fsvs.internal.system.services;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.config.TextFile;
import fsvs.internal.base.process.ProgramResult;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ValidatorTest {
    private static final String SAMPLE = "path ./app/**\nvalidate check 'a # b'\nreload kick\nservice app\n";
    private static final CommandPlace PLACE = new CommandPlace("/", "", Map.of(), Duration.ofSeconds(1));

    private static Validator parse(byte[] text) {
        return Validator.parse("app", TextFile.lines("validators/app", text));
    }

    private static Validator parse(String text) {
        return parse(OsText.encode(text));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ./app/**            | /srv       | app/a/b      | true
            ./app/**            | /srv       | app          | true
            ./app/**            | /srv       | apple        | false
            ./app/*.conf  # all | /srv       | app/x.conf   | true
            "./my app"          | /srv       | my app       | true
            /etc/nginx/**       | /etc       | nginx/x      | true
            /etc/nginx/**       | /          | etc/nginx/x  | true
            /etc/nginx/**       | /etc/nginx | x            | true
            /etc/nginx/**       | /srv/etc   | nginx/x      | false
            /etc/fstab          | /etc       | fstab.old    | false
            """)
    void aPatternStartsAtTheTreeOrAtTheSystem(String pattern, String root, String path, boolean covered) {
        Validator validator = parse("validate true\npath " + pattern);
        assertThat(validator.covers(root, TreePath.of(path))).isEqualTo(covered);
        assertThat(!covered || validator.paths().getFirst().reachesInto(root)).isTrue();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            path ./a;;valdate x      | line 3: Expected "path PATTERN"
            path a;validate x        | line 1: A path pattern starts with
            path ./a;validate        | line 2: Expected
            path ./a;validate = x    | line 2: Expected
            path ./a;service a b     | line 2: Expected the name of one service
            path ./a;service --force | line 2: Expected the name of one service
            validate x               | line 1: The validator would never run
            path ./a                 | line 1: The validator has no line
            """)
    void aBadLineIsNamed(String lines, String message) {
        assertThatThrownBy(() -> parse(lines.replace(';', '\n')))
                .isInstanceOf(Failure.class)
                .hasMessageContaining("validators/app, " + message);
    }

    @Property(tries = 60, seed = "1")
    void itReadsTheSameHoweverItIsSaved(
            @ForAll boolean crlf, @ForAll boolean mark, @ForAll boolean wide, @ForAll boolean spaced) {
        String text = (mark ? "\ufeff" : "")
                + SAMPLE.replace("\n", (spaced ? " \n\n# note\n\t" : "\n").replace("\n", crlf ? "\r\n" : "\n"));
        Validator read = parse(text.getBytes(wide ? StandardCharsets.UTF_16LE : StandardCharsets.UTF_8));
        assertThat(List.of(read.checks(), read.reloads(), read.services()))
                .containsExactly(List.of("check 'a # b'"), List.of("kick"), List.of("app"));
        assertThat(read.covers("/srv", TreePath.of("app/x"))).isTrue();
    }

    @Property(tries = 300, seed = "1")
    void anyValueIsReadOrRefusedWithItsLine(@ForAll byte key, @ForAll String value) {
        String word = List.of("path ./", "path ", "validate ", "service ", "program ", "scratch /", "")
                .get(Math.floorMod(key, 7));
        try {
            assertThat(parse(SAMPLE + word + value).paths()).isNotEmpty();
        } catch (Failure refused) {
            assertThat(refused).hasMessageStartingWith("validators/app");
        }
    }

    private static ValidationResult result(int status, String lines) {
        return ValidationResult.of(
                parse(SAMPLE),
                PLACE,
                command -> new ProgramResult(status, status == 137, Bytes.of(lines.replace(';', '\n')), Bytes.EMPTY));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1   | a:3: bad                 | 1   | a:14: bad                | OLD_FAILURE
            1   | 2026/01/31 23:59:59 7#7  | 1   | 2026/02/01 00:00:00 9#9  | OLD_FAILURE
            1   | a: bad;b: bad            | 1   | b: bad                   | OLD_FAILURE
            1   | a: bad                   | 1   | a: bad;b: bad            | FAILED
            1   | a:3: bad                 | 1   | a:3: bad;a:4: bad        | FAILED
            1   | d/10.conf: bad           | 1   | d/20.conf: bad           | FAILED
            0   | a: bad                   | 1   | a: bad                   | FAILED
            1   | a: bad                   | 0   | a: bad                   | PASSED
            127 | not found                | 127 | not found                | UNFINISHED
            137 | waiting                  | 137 | waiting                  | UNFINISHED
            """)
    void aFailureIsOldOnlyIfItSaysNothingNew(
            int oldStatus, String oldWords, int status, String words, ValidationResult.Verdict verdict) {
        assertThat(result(status, words).since(result(oldStatus, oldWords)).verdict())
                .isEqualTo(verdict);
    }
}
