package fsvs.config;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.nio.charset.Charset;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The parsers of what users type and save: right on clean input, and a {@link Failure} or a value on any other. */
class ParsersTest {
    private static final Stat FILE =
            new Stat(0100640, 0, 0, 1, 77, 0, 0, 8L << 32 | 1, 0, 0, 0, Instant.EPOCH, Instant.EPOCH);

    @Provide
    Arbitrary<String> fragments() {
        return Arbitraries.of(
                        "./",
                        "/",
                        "*",
                        "**",
                        "[",
                        "]",
                        "!",
                        "-",
                        "\\",
                        ",",
                        ":",
                        "=",
                        "a",
                        "7",
                        "09",
                        "take",
                        "group",
                        "mode",
                        "m",
                        "PCRE:",
                        "DEVICE:",
                        "INODE:",
                        "(",
                        "{",
                        "}",
                        "<",
                        "N",
                        "P",
                        "T",
                        "ro",
                        "svn://",
                        "file:///",
                        "@",
                        "%",
                        "HEAD",
                        "2020-13-01",
                        " ",
                        "\n",
                        "\0",
                        "é",
                        "path",
                        "auto-prop",
                        "#",
                        "\"",
                        "~",
                        "99999999999")
                .list()
                .ofMaxSize(7)
                .map(parts -> String.join("", parts));
    }

    private static UrlList urls(byte[] file) {
        return UrlList.ofStored(CountedList.parse("Urls", file, line -> true, ""), Monitor.SILENT);
    }

    @Property(seed = "1", tries = 5000)
    void garbageIsRefusedWithAMessageOrAccepted(@ForAll("fragments") String text) {
        List<Runnable> parsers = List.of(
                () -> GroupPattern.parse(text, "/etc").matches(new GroupPattern.Candidate("./a/b", FILE, 0)),
                () -> UrlList.EMPTY.with(text),
                () -> Revision.parseRange(text),
                () -> Options.of(Map.of(), List.of(text)),
                () -> Options.of(Map.of("FSVS_FILTER", text), List.of()),
                () -> WarningPolicy.check(text),
                () -> urls(OsText.encode("1\n" + text + "\0\n")),
                () -> GroupPattern.parseAll(
                        CountedList.parse("Ign", OsText.encode(text), GroupPattern::beginsOne, ""),
                        "/etc",
                        Monitor.SILENT),
                () -> TypedValue.of(Option.REPOS, text, Map.of()),
                () -> AutoProperty.parse(text).warning(),
                () -> Group.parse("g", TextFile.lines("g", OsText.encode(text)), Monitor.SILENT));
        for (Runnable parser : parsers) {
            Throwable thrown = org.assertj.core.api.Assertions.catchThrowable(parser::run);
            assertThat(thrown == null
                            || (thrown instanceof Failure && thrown.getMessage().length() > 10))
                    .as("%s", thrown)
                    .isTrue();
        }
    }

    @Property(seed = "2")
    void aQuotedPathMatchesItselfAndNoLongerOne(@ForAll("fragments") String name) {
        String path = "./x" + name + "y";
        GroupPattern pattern = GroupPattern.parse(GroupPattern.quote(path), "/etc");
        assertThat(pattern.matches(new GroupPattern.Candidate(path, FILE, 0))).isTrue();
        assertThat(pattern.matches(new GroupPattern.Candidate(path + "z", FILE, 0)))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ./*.tmp            | ./a.tmp     | ./d/a.tmp
            ./**.tmp           | ./d/e/a.tmp | ./a.tmpx
            ./[]a-c]?          | ./]x        | ./dx
            ./[!a]             | ./b         | ./a
            ./d/               | ./d/e/f     | ./dx
            /etc/x*            | ./xy        | ./etc/xy
            /**~               | ./d/a~      | ./d/a
            nocase,./Ä*        | ./äb        | ./b
            PCRE:./[[:digit:]] | ./7up       | ./up7
            m:0777:0640,./a    | ./a         | ./b
            DEVICE:>=0x8:1     | ./a         |
            DEVICE:<8          |             | ./a
            INODE:8:1:77       | ./a         |
            dironly            |             | ./a
            mode:04:0          | ./a         |
            mode:0:0           | ./a         |
            ./**/x             | ./x         | ./ax
            ./d/**/y           | ./d/y       | ./dy
            ./d/**/y           | ./d/e/f/y   | ./dd/y
            /**/d/**/y         | ./d/y       | ./ad/y
            /etc/**/x          | ./x         | ./ax
            ./d**/y            | ./d/y       | ./dy
            ./d/***/y          | ./d/e/y     | ./d/y
            ./d/**/**/y        | ./d/e/y     | ./d/y
            ./d/**/            | ./d/e       | ./d
            """)
    void patternsMatchAsDocumented(String text, String matching, String other) {
        GroupPattern pattern = GroupPattern.parse(text, "/etc");
        assertThat(Stream.of(matching, other)
                        .filter(Objects::nonNull)
                        .filter(path -> pattern.matches(new GroupPattern.Candidate(path, FILE, 0)))
                        .toList())
                .isEqualTo(matching == null ? List.of() : List.of(matching));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ro,svn://h/                   | 1 0 T:-1,N:,P:0,ro:1,svn://h
            readonly,n:a+b @:ä,file:///r  | 1 0 T:-1,N:a+b @:ä,P:0,ro:1,file:///r
            prio:0x10,file:////           | 1 0 T:-1,N:,P:16,ro:0,file:///
            """)
    void urlsTakeTheFormsThatFsvsTakes(String text, String stored) {
        UrlList list = UrlList.EMPTY.with(text);
        assertThat(list.toStored()).containsExactly(stored);
        assertThat(urls(CountedList.format(list.toStored(), false))).isEqualTo(list);
    }

    @Property(seed = "3")
    void urlListsSurviveTheirFile(@ForAll int priority, @ForAll boolean readOnly, @ForAll("fragments") String tail) {
        UrlList list = UrlList.EMPTY
                .with("svn://h/a")
                .with("name:b,prio:" + priority + ",target:5,ro:" + (readOnly ? 1 : 0) + ",svn://h/b"
                        + OsText.printable(tail, ""));
        assertThat(urls(CountedList.format(list.toStored(), false))).isEqualTo(list);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void textReadsTheSameHoweverItWasSaved(String charset) {
        for (String mark : List.of("", Character.toString(0xfeff))) {
            byte[] saved = (mark + "# comment\r\n\r\n  path = wcroot \r\n./ä\r\n").getBytes(Charset.forName(charset));
            assertThat(TextFile.lines("f", saved))
                    .containsExactly(new TextFile.Line("f", 3, "path = wcroot"), new TextFile.Line("f", 4, "./ä"));
        }
    }

    @Test
    void datesAndPasswordsAreUnderstood() {
        assertThat(Revision.parseRange("{2020-05-01 12:30+02:00}:HEAD"))
                .containsExactly(new Revision.Dated(Instant.parse("2020-05-01T10:30:00Z")), Revision.HEAD);
        assertThat(UrlSpec.parse("N:x,https://anna:p@ss@host:8443/a@b").shown())
                .isEqualTo("https://anna@host:8443/a@b");
    }
}
