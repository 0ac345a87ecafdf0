package fsvs.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.Warning;
import fsvs.workingcopy.Checkup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as people type them: read as meant where nothing else could work, and otherwise unchanged but named. */
class TypedFilesTest {
    private static final String LATIN_1_U = OsText.decode(new byte[] {(byte) 0xfc});

    @TempDir
    Path folder;

    private final List<String> warnings = new ArrayList<>();
    private final Monitor monitor = new Monitor() {
        @Override
        public void warn(Warning kind, String message) {
            warnings.add(message);
        }
    };

    /** In the texts of these tests, ¶ is a line end, ° a NUL, and ü is saved as Latin-1. */
    private ConfFolder conf(String file, String text) {
        String root = folder.toString();
        ConfFolder conf = new ConfFolder(new Locations(root + "/conf", "/s", "/r", ""), root, monitor);
        conf.write(file, OsText.encode(typed(text)));
        return conf;
    }

    private static String typed(String text) {
        return text.replace('¶', '\n').replace('°', '\0').replace("ü", LATIN_1_U);
    }

    private void assertWarned(String place, String words) {
        if (words == null) {
            assertThat(warnings).isEmpty();
        } else {
            assertThat(warnings).singleElement().asString().contains(place, words);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            lock_timeout = 5 # seconds  | 5              |
            filter="text,new"           | text,new       |
            conflict=“merge” # curved   | merge          |
            commit_to='base'            | base           |
            author=$WHO # from sudo     | anna           |
            repos="/srv/a # b" # c      | /srv/a # b     |
            repos=/srv/store # big disk | /srv/store     |
            repos='~/store'             | /home/a/store  |
            config_dir=~                | /home/a        |
            diff_prg="~/bin/d"          | /home/a/bin/d  |
            merge_prg=merge # RCS       | merge          |
            notify=mail -s "a" b # c    | mail -s "a" b # c |
            password=a#b"               | a#b"           |
            repos=/srv/disk #2          | /srv/disk #2   | the # and
            repos=store                 | store          | relative path
            age_identity=$HOME/key      | $HOME/key      | relative path
            password="secret"           | "secret"       | quotes
            password=secret # old       | secret # old   | the # and
            author=Jürgen               | Jürgen         | not UTF-8
            notify="mail -s a b"        | "mail -s a b"  | one program
            waa=/var/tmp                | ``             | no effect
            """)
    void configValues(String line, String value, String warning) {
        Options options = Options.of(Map.of("HOME", "/home/a", "WHO", "anna"), List.of())
                .withFile(
                        Options.Source.GLOBAL_FILE,
                        conf("config", "# first¶" + line).file("config"));
        options.warnOfDoubts(monitor);
        assertThat(options.text(Option.named(line.split(" ?=", -1)[0]))).isEqualTo(typed(value));
        assertWarned("/config, line 2: ", warning);
        assertThat(warnings).noneMatch(message -> message.contains("secret"));
    }

    @Test
    void whatNamesSomethingThatExistsKeepsItsMeaningInSilence() throws IOException {
        Path odd = Files.createDirectory(folder.resolve("a # b"));
        Options options = Options.of(Map.of(), List.of())
                .withFile(
                        Options.Source.GLOBAL_FILE,
                        conf("config", "repos=" + odd).file("config"));
        options.warnOfDoubts(monitor);
        assertThat(options.text(Option.REPOS)).isEqualTo(odd.toString());
        assertThat(conf("Ign", "./a # b¶./a # b/*.o¶").patterns()).hasSize(2);
        assertThat(warnings).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            2¶take,./a°¶./typed¶take,./b°¶         | take,./a ./typed take,./b |   |
            3¶take,./a°¶./typed¶take,./b°¶         | take,./a ./typed take,./b |   |
            1¶take,./a°¶./typed¶                   | take,./a ./typed          |   |
            1¶take,./a°¶./typed                    | take,./a ./typed          |   |
            `# mine¶1¶¶# why¶take,./a° # because¶` | take,./a                  |   |
            2¶#take,./a°¶take,./b°¶                | take,./b                  |   |
            1¶take,./a¶b°¶                         | take,./a¶b                |   |
            1¶take,./a¶°¶                          | take,./a¶                 |   |
            "./a b" # quoted¶dironly # all         | ./a b dironly             |   |
            DEVICE:0 # virtual¶./a \\#1¶./#b#      | DEVICE:0 ./a \\#1 ./#b#   |   |
            1¶¶./*.key # keys¶take,./a°¶           | ./*.key # keys take,./a   | 3 | the # and
            PCRE:./a #b                            | PCRE:./a #b               | 1 | the # and
            ./a¶./grün                             | ./a ./grün                | 2 | not UTF-8
            """)
    void patterns(String file, String patterns, Integer line, String warning) {
        assertThat(conf("Ign", file).patterns().stream()
                        .map(pattern -> pattern.text().replace("group:ignore,", ""))
                        .collect(Collectors.joining(" ")))
                .isEqualTo(typed(patterns));
        assertWarned("/Ign, line " + line + ": ", warning);
    }

    @ParameterizedTest
    @ValueSource(strings = {"2¶take,./a°¶", "2¶take,./a°¶take,./", "1¶take,./a°¶take,./b°¶", "take,./a°¶take,./"})
    void aListThatIsCutOffOrMiscountedIsStillRefused(String file) {
        assertThatThrownBy(() -> conf("Ign", file).patterns()).hasMessageContaining("cut off");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            "svn://h/a" # prod   | svn://h/a        |
            svn://h/a\t# prod    | svn://h/a        |
            svn://h/a#b,c        | svn://h/a#b,c    |
            svn://h/a # prod     | svn://h/a # prod | the # and
            svn://h/a,ro         | svn://h/a,ro     | Fields stand before
            svn://h/a,           | svn://h/a,       | Fields stand before
            N:x , ro, svn://h/a  | svn://h/a        |
            file://~/repo        | file://~/repo    | no home
            name:"x",svn://h/a   | svn://h/a        | quotes
            """)
    void urls(String line, String url, String warning) {
        assertThat(UrlList.ofTyped(TextFile.lines("input", OsText.encode("\n" + line)), monitor)
                        .all())
                .extracting(UrlSpec::url)
                .containsExactly(url);
        assertWarned("input, line 2: ", warning);
        warnings.clear();
        assertThat(conf("Urls", "# mine¶2 0 " + line + "¶1 0 svn://z°¶").urls().all())
                .extracting(UrlSpec::url)
                .containsExactly(url, "svn://z");
        assertWarned("/Urls, line 2: ", warning);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            fsvs:commit-pipe = gzip -9   | fsvs:commit-pipe | gzip -9     |
            fsvs:commit-pipe=gzip -n=1   | fsvs:commit-pipe | gzip -n=1   |
            "fsvs:update-pipe": gunzip   | fsvs:update-pipe | gunzip      |
            "team": ops                  | "team":          | ops         | whole first word
            team: ops                    | team:            | ops         | whole first word
            fsvs:update-pipe: A=1 gunzip | fsvs:update-pipe | A=1 gunzip  |
            fsvs:commit-pipe cat # as is | fsvs:commit-pipe | cat # as is |
            team=ops                     | team             | ops         |
            colour #fff                  | colour           | `#fff`      |
            team = ops                   | team             | = ops       | includes the "="
            team=ops dev                 | team=ops         | dev         | whole first word
            team "ops"                   | team             | "ops"       | quotes
            team ops # for now           | team             | ops # for now | the # and
            team Büro                    | team             | Büro        | not UTF-8
            """)
    void groups(String line, String name, String value, String warning) {
        assertThat(conf("groups/g", "take # all of them¶auto-prop " + line).group("g"))
                .isEqualTo(new Group("g", false, Map.of(Attribute.property(name), Bytes.of(typed(value)))));
        assertWarned("/groups/g, line 2: ", warning);
    }

    @Test
    void aGroupsPropertyHasTheUsualLimit() {
        assertThatThrownBy(() -> conf("groups/g", "auto-prop a " + "x".repeat(Group.VALUE_LIMIT + 1))
                        .group("g"))
                .hasMessageContainingAll("line 1", "1 MiB");
    }

    @Test
    void aCommentAfterATrustedPipeIsDroppedUnlessItMayBeQuoted() {
        assertThat(conf("Pipes", "gunzip # ours¶sed 's/ #.*//'").knownPipes())
                .containsExactlyInAnyOrder("gunzip", "gunzip # ours", "sed 's/ #.*//'");
    }

    @Test
    void anEmptyListLeavesNoFile() {
        ConfFolder conf = conf("Ign", "./a");
        conf.savePatterns(List.of());
        assertThat(Path.of(conf.file("Ign"))).doesNotExist();
    }

    @Test
    void doctorRepeatsTheWarningsOfEveryFile() {
        try (Sandbox box = new Sandbox()) {
            Library fsvs = new Library(box);
            fsvs.checkout("t", box.repository());
            box.sh("""
                    cd conf; own=$(echo */); mkdir groups; echo 'auto-prop a = b' > groups/unused
                    echo repos=here > config; echo 'author="a"' > $own/config; echo './*.key # keys' > $own/Ign""");
            assertThat(fsvs.with("t", Checkup::conf))
                    .contains("conf/config, line 1", "of author", "/Ign, line 1", "/unused, line 1");
        }
    }
}
