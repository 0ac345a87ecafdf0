package fsvs.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every way in which a Perl pattern can run away meets the step limit, and counting changes no result. */
class RegexStepLimiterTest {
    @ParameterizedTest
    @MethodSource
    void runaways(String perl) {
        assertThatThrownBy(() -> PathExpression.ofPerl(perl, false).matches("./x", perl))
                .hasMessageContaining("takes too long");
    }

    static Stream<String> runaways() {
        return Stream.of(
                "((((){999}){999}){999}){999}y",
                "(((^{999}){999}){999}){999}y",
                "()((\\1{65000}){65000}){65000}y",
                "((x{0}{2000000000}){999}){999}y",
                "(|)".repeat(60) + "\\z",
                "^?".repeat(60) + "\\z");
    }

    @Provide
    Arbitrary<String> expressions() {
        return Arbitraries.of(
                        "a b . ( ) ) (?: (?= (?<! (?i) (?x) | [ [^ ] ^ $ * + ? {2} {0,1} \\ \\b \\1 \\Q \\E \\x{61} \\p{L} #"
                                .split(" "))
                .list()
                .ofMaxSize(7)
                .map(parts -> String.join("", parts));
    }

    @Property(seed = "1", tries = 20_000)
    void anExpressionMatchesWhatItDid(@ForAll("expressions") String expression) {
        Pattern plain;
        try {
            plain = Pattern.compile(expression);
        } catch (PatternSyntaxException invalid) {
            return;
        }
        Pattern metered = Pattern.compile(RegexStepLimiter.addedTo(expression));
        for (String text : List.of("", "a", "aa", "ab", "A", "b|", ")", "]", "(", "?", "=", "^a", "$")) {
            assertThat(metered.matcher(text).matches())
                    .as(text)
                    .isEqualTo(plain.matcher(text).matches());
        }
    }
}
