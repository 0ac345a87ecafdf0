package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.Flag;
import fsvs.testing.Sandbox;
import fsvs.tree.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The flag parser and the command names. */
class ArgumentsIT {
    @Provide
    Arbitrary<List<String>> words() {
        return Arbitraries.of(
                        "-v",
                        "-qN",
                        "-m",
                        "-mx",
                        "--",
                        "-",
                        "--keep-local",
                        "--json=1",
                        "up",
                        "ci",
                        "hook",
                        "daily",
                        "",
                        "-o",
                        "a",
                        "-Z",
                        "--x",
                        "-1",
                        "-=",
                        "- ",
                        "-v-",
                        "--=",
                        "-t",
                        "replica",
                        "updatedb",
                        "@a",
                        "%s")
                .list()
                .ofMaxSize(6);
    }

    @Property(seed = "1", tries = 500)
    void anyLineParsesOrIsRefusedWithAMessage(@ForAll("words") List<String> words) {
        try {
            assertThat(CommandTable.all()).contains(ArgumentParser.parse(words).command());
        } catch (Failure refused) {
            assertThat(refused.getMessage())
                    .containsAnyOf("help", "is used as", "Did you mean")
                    .doesNotContain("\0");
        }
    }

    @Provide
    Arbitrary<String> values() {
        return Arbitraries.strings()
                .withChars("-= \t\n\"'@${}%.1mv\u00e9\udce9")
                .ofMinLength(1)
                .ofMaxLength(5);
    }

    @Property(seed = "1", tries = 500)
    void anyTextReachesTheCommandAsItWasTyped(@ForAll("values") String text) {
        Arguments commit =
                ArgumentParser.parse(List.of("-m", text, "ci", "-m" + text, "-vm" + text, "a", "--", text, text));
        assertThat(commit.values(Flag.MESSAGE)).containsExactly(text, text, text);
        assertThat(commit.operands()).containsExactly("a", text, text);
        assertThat(ArgumentParser.parse(List.of("up", "--keep-local=" + text, "--keep-local", text))
                        .uses())
                .extracting(Arguments.Use::values)
                .containsExactly(List.of(text), List.of(text));
    }

    @Test
    void flagsStandAnywhereAndRunTogether() {
        Arguments arguments = parse("-vm -text ci a -CCopath=wcroot -Wmeta=stop -o limit=1 -- -b");
        assertThat(arguments.operands()).containsExactly("a", "-b");
        assertThat(arguments.value(Flag.MESSAGE)).isEqualTo("-text");
        assertThat(arguments.assignments())
                .containsExactly("path=wcroot", "warning=meta=stop", "limit=1", "change_check=full");
        assertThat(parse("-- ci -v").operands()).containsExactly("-v");
        assertThat(parse("-v peer -q sync a @b -").operands()).containsExactly("a", "@b", "-");
    }

    @Test
    void aCommandsOwnFlagReplacesFsvsFlagOfThatName() {
        Arguments apply = parse("replica applylog -un db");
        assertThat(apply.has(Flag.URL)).isFalse();
        assertThat(apply.has(Flag.DRY_RUN)).isTrue();
        assertThat(parse("replica updatedb -lt5 -6 db").uses().getLast().values())
                .containsExactly("5", "-6");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            comit         | Action "comit" not found. Did you mean "commit"?
            lgo           | Action "lgo" not found. Did you mean "log"?
            peer snyc     | Action "peer snyc" not found. Did you mean "peer sync"?
            man           | Action "man" not found. Did you mean "manifest"?
            nonsense      | Action "nonsense" not found. Try "help".
            re            | Action "re" is ambiguous: remote-status, revert, resolved, rel-ignore.
            peer          | "peer" needs a second word.
            st -vZx       | The flag "-Z" is unknown. Try "fsvs help status"
            log -1        | The flag "-1" is unknown.
            --json st     | The flag "--json" is unknown. Try "fsvs help";
            st --jsn=1    | Did you mean "--json"?
            st --json=1   | The flag --json is used as "--json".
            ci -vm        | The flag -m is used as "-m TEXT".
            """)
    void aMistakeIsNamed(String line, String message) {
        assertThatThrownBy(() -> parse(line)).isInstanceOf(Failure.class).hasMessageContaining(message);
    }

    /** A new command whose name starts one of FSVS's could never be reached. */
    @Test
    void everyCommandAnswersToItsOwnName() {
        assertThat(CommandTable.all())
                .extracting(Command::name)
                .doesNotHaveDuplicates()
                .containsAll(AbbreviableNames.ALL.stream().map(List::getFirst).toList())
                .allSatisfy(name -> assertThat(parse(name).command().name()).isEqualTo(name));
    }

    @Test
    void theHelpOpensWithTheEverydayCommandsAndListsEachOtherOnce() {
        List<String> listed = Pattern.compile("(?m)^  ([a-z_][a-z-]*(?: [a-z-]+)?)  ")
                .matcher(Help.overview())
                .results()
                .map(found -> found.group(1))
                .toList();
        assertThat(listed)
                .startsWith("setup", "status", "diff", "commit", "log", "restore", "update", "doctor")
                .containsExactlyInAnyOrderElementsOf(CommandTable.all().stream()
                        .map(Command::name)
                        .filter(name -> !List.of("_build-new-list", "_commit-share", "_trial-timer", "help")
                                .contains(name))
                        .toList());
    }

    /** picocli takes texts for formats and markup, and may break a line inside a word. */
    @Test
    void eachHelpHoldsItsTextsUnchanged() {
        for (Command command : CommandTable.all()) {
            String help = Help.of(command);
            assertThat(help)
                    .startsWith(command.synopsis())
                    .endsWith(command.example().indent(2));
            String flowing = help.replaceAll("\\s+", " ");
            assertThat(flowing).contains(command.description());
            command.flags().forEach(flag -> assertThat(flowing).contains(flag.usage() + " " + flag.summary()));
        }
    }

    @Test
    void everyAbbreviationThatFsvsTakesKeepsItsMeaning() {
        Set<String> prefixes = new TreeSet<>();
        AbbreviableNames.ALL.stream()
                .flatMap(List::stream)
                .forEach(name -> IntStream.rangeClosed(1, name.length())
                        .forEach(length -> prefixes.add(name.substring(0, length))));
        org.junit.jupiter.api.Assumptions.assumeTrue(
                System.getenv("CI") != null || Files.exists(Path.of("/usr/share/doc/fsvs/FAQ")), "needs FSVS in C");
        try (Sandbox box = new Sandbox()) {
            List<String> meanings = box.run(
                            "set -f; for p in " + String.join(" ", prefixes)
                                    + "; do echo $p $(cfsvs help $p 2>&1 | sed -n 's/^Help for command \"\\(.*\\)\".*/\\1/p'); done")
                    .lines();
            assertThat(meanings.stream().map(line -> line.split(" ")).filter(pair -> pair.length == 2))
                    .hasSizeGreaterThan(150)
                    // That command passes on to revert what was meant for it.
                    .filteredOn(pair -> !pair[0].equals("undo"))
                    .allSatisfy(pair ->
                            assertThat(CommandTable.named(pair[0]).name()).isEqualTo(pair[1]));
        }
    }

    private static Arguments parse(String line) {
        return ArgumentParser.parse(List.of(line.split(" ")));
    }
}
