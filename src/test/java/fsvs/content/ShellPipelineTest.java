package fsvs.content;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShellPipelineTest {
    private static final List<String> WORDS =
            List.of("cat", "-n", "'a|b'", "\"a | 'b\"", "\\|", "\"\\\"|\"", "$X", "${X}", "2>&1", "'; && ('");

    @Property(seed = "14")
    void aPipelineIsSplitAtItsBarsAndNowhereElse(@ForAll long seed) {
        Random random = new Random(seed);
        List<String> stages = Stream.generate(() -> Stream.generate(() -> WORDS.get(random.nextInt(WORDS.size())))
                        .limit(1 + random.nextInt(3))
                        .collect(Collectors.joining(" ", " ", " ")))
                .limit(1 + random.nextInt(4))
                .toList();
        assertThat(ShellPipeline.of(String.join("|", stages)).stages()).isEqualTo(stages);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a || b", "a | b; c", "a && b | c", "a | b &", "{ a | b; }", "(a | b)", "echo $(a | b)", "echo `a | b`",
                "echo \"${x:-\"a|b\"}\"", "a >| f", "a # b | c", "! a | b", "a |", "a | 'b", "case x in a|b) c;; esac",
                        "a <<E | b"
            })
    void anythingElseIsLeftAsItIs(String command) {
        assertThat(ShellPipeline.of(command).script()).isEqualTo(command);
    }
}
