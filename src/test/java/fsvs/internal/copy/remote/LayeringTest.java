package fsvs.internal.copy.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import fsvs.config.UrlSpec;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The property in which a URL names its bases. */
class LayeringTest {
    private static Layering parsed(String text) {
        return Layering.of(Map.of("fsvs:layering", Bytes.of(text)));
    }

    @Property(tries = 200, seed = "20")
    void whatIsWrittenIsRead(@ForAll("words") String name, @ForAll("words") String path, @ForAll int priority) {
        Layering layering = new Layering(
                true,
                name,
                priority,
                List.of(new Layering.Below(name, priority, -1, 7, "../b" + name)),
                new TreeSet<>(List.of(TreePath.of("x" + path))),
                new TreeSet<>(List.of(TreePath.of("etc/fsvs"))));
        assertThat(parsed(layering.text())).isEqualTo(layering);
        assertThat(parsed("\uFEFF" + layering.text().replace("\n", " \r\n\r\n") + "later-word 1"))
                .isEqualTo(layering);
    }

    @Property(tries = 500, seed = "20")
    void anyTextIsReadOrRefusedWithAMessage(@ForAll("lines") String text) {
        Throwable thrown =
                catchThrowable(() -> assertThat(parsed(parsed(text).text()).hidden())
                        .isEqualTo(parsed(text).hidden()));
        assertThat(thrown)
                .satisfiesAnyOf(
                        none -> assertThat(none).isNull(),
                        failure ->
                                assertThat(failure).isInstanceOf(Failure.class).hasMessageContaining("garbled"));
    }

    @Provide
    Arbitrary<String> words() {
        return Arbitraries.strings().withChars("a %\n#é\t.").ofMaxLength(6);
    }

    @Provide
    Arbitrary<String> lines() {
        return Arbitraries.of(
                        "base ",
                        "lacks ",
                        "self ",
                        "settings ",
                        "joined",
                        "\n",
                        "1 ",
                        "-1 ",
                        "a",
                        "/",
                        "..",
                        "%2f",
                        "%00",
                        " ")
                .list()
                .ofMaxSize(9)
                .map(parts -> String.join("", parts));
    }

    @ParameterizedTest
    @CsvSource({
        "svn://h/r/hosts/a, svn://h/r/base, ../../base, http://other/svn/hosts/a, http://other/svn/base",
        "file:///r/a, file:///r/b/c, ../b/c, svn://u:p@h/a, svn://u:p@h/b/c",
        "svn://h/r/hosts/a, svn://h/s, ../../../s, svn://h/hosts/a,",
        "svn://h/a, svn://u:secret@g/b, svn://u@g/b, svn://h/a,"
    })
    void anAddressHoldsWhereverTheRepositoryIsReachedButLeavesNoServer(
            String from, String to, String address, String moved, String resolved) {
        assertThat(RelativeUrls.relative(UrlSpec.parse(from), UrlSpec.parse(to)))
                .isEqualTo(address);
        assertThat(RelativeUrls.resolve(moved, address)).isEqualTo(Optional.ofNullable(resolved));
    }
}
