package fsvs.internal.base.gitignore;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.TreePath;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GitPatternsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        *.o         | ./sub/**/*.o
        /top        | ./sub/top
        in/side     | ./sub/in/side
        build/      | dironly,./sub/**/build
        !keep.o     | take,./sub/**/keep.o
        x**y        | ./sub/**/x*y
        a/**/**/z   | ./sub/a/**/z
        [[:digit:]] |
        ../up       |
        """)
    void aLineBecomesThePatternThatMatchesAlike(String line, @Nullable String pattern) {
        assertThat(GitPatterns.translated(TreePath.of("sub"), line)).isEqualTo(Optional.ofNullable(pattern));
    }
}
