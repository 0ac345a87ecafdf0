package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.cli.command.Arguments;
import fsvs.cli.command.Flag;
import fsvs.testing.Sandbox;
import fsvs.tree.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

/** The flag parser and the command names. */
class ArgumentsTest {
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
                        "--x")
                .list()
                .ofMaxSize(6);
    }

    @Property(seed = "1", tries = 2000)
    void anyLineParsesOrIsRefusedWithAMessage(@ForAll("words") List<String> words) {
        try {
            assertThat(Commands.all()).contains(Parser.parse(words).command());
        } catch (Failure refused) {
            assertThat(refused.getMessage()).containsAnyOf("help", "is used as", "Did you mean");
        }
    }

    @Test
    void flagsStandAnywhereAndRunTogether() {
        Arguments arguments = Parser.parse(List.of("-vm", "-text", "ci", "a", "-CCopath=wcroot", "--", "-b"));
        assertThat(arguments.operands()).containsExactly("a", "-b");
        assertThat(arguments.value(Flag.MESSAGE)).isEqualTo("-text");
        assertThat(arguments.assignments()).containsExactly("path=wcroot", "change_check=full");
    }

    @Test
    void everyAbbreviationThatFsvsTakesKeepsItsMeaning() {
        Set<String> prefixes = new TreeSet<>();
        FsvsCommands.ALL.stream()
                .flatMap(command -> Stream.concat(Stream.of(command.name()), command.aliases().stream()))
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
                    .allSatisfy(
                            pair -> assertThat(Commands.named(pair[0]).name()).isEqualTo(pair[1]));
        }
    }
}
