package fsvs.internal.feature.gitimport;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.GroupPattern;
import fsvs.internal.svn.encoding.SubversionLimits;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The parsers of what a git repository holds take anything, and read what their writers mean. */
class GitTextsTest {
    @Property(tries = 200, seed = "1")
    void anyNameThatEtckeeperQuotesIsReadBack(
            @ForAll @Chars({'a', ' ', '\'', '"', '$', '\\', '`', '#', '*', ';', 'é'}) @StringLength(min = 1, max = 12)
                    String name) {
        String quoted = "'./" + name.replace("'", "'\"'\"'") + "'";
        EtckeeperMetadata read = EtckeeperMetadata.parse(OsText.encode(
                "mkdir -p " + quoted + "\nmaybe chgrp 'adm' " + quoted + "\r\nmaybe chmod 2750 " + quoted));
        assertThat(read)
                .isEqualTo(new EtckeeperMetadata(
                        Map.of(TreePath.of(name), new EtckeeperMetadata.Rights(OptionalInt.of(02750), "", "adm")),
                        Set.of(TreePath.of(name)),
                        List.of()));
    }

    @Test
    void aListThatAnEditorHasConvertedReadsTheSame() {
        String text = "# Generated\n\nmaybe chmod 0640 './shadow'\n";
        assertThat(List.of(
                        text.replace('\n', '\r').getBytes(UTF_8),
                        ("\ufeff" + text).getBytes(UTF_8),
                        text.getBytes(StandardCharsets.UTF_16)))
                .extracting(EtckeeperMetadata::parse)
                .containsOnly(new EtckeeperMetadata(
                        Map.of(TreePath.of("shadow"), new EtckeeperMetadata.Rights(OptionalInt.of(0640), "", "")),
                        Set.of(),
                        List.of()));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "maybe chmod 0644 $(id)",
                "maybe chmod 0644 \"`id`\"",
                "chmod 0644 a; id",
                "chmod 99 a",
                "mkdir -p /tmp/x",
                "mkdir -p ./../x",
                "chown -R a",
                "chmod 644 'a",
                "chmod 644 *"
            })
    void aLineThatNeedsAShellIsOnlyNamed(String line) {
        assertThat(EtckeeperMetadata.parse(OsText.encode(line)))
                .isEqualTo(new EtckeeperMetadata(Map.of(), Set.of(), List.of(line)));
    }

    @Property(tries = 500, seed = "1")
    void eachLineOfAGitignoreBecomesAPatternOrIsNamed(
            @ForAll @Chars({'a', '*', '/', '!', '[', ']', ':', '\\', ' ', '.', '#', ',', '-'}) @StringLength(max = 8)
                    String line) {
        GitIgnore read =
                GitIgnore.of(List.of(GitIgnore.Rules.of(TreePath.of(".gitignore"), OsText.encode("a" + line))));
        assertThat(read.patterns().size() + read.untranslated().size()).isOne();
        read.patterns().forEach(pattern -> GroupPattern.parse(pattern, "/etc"));
    }

    @Property(tries = 200, seed = "1")
    void anyCommitGivesTextsThatSubversionTakes(@ForAll byte[] author, @ForAll byte[] message) {
        GitCommit commit = GitCommit.parse(
                "id", OsText.encode("author " + OsText.decode(author) + " <a> 1 +0000\n\n" + OsText.decode(message)));
        Stream.of(commit.author(), commit.signature(), commit.message())
                .forEach(text -> SubversionLimits.requireRevisionProperty("text", text));
    }

    @Test
    void aMessageIsReadInItsStatedEncoding() {
        byte[] object =
                "tree t\nauthor Zoë <z@example.org> 86400 +0200\nencoding ISO-8859-1\n\ncafé\n".getBytes(ISO_8859_1);
        assertThat(GitCommit.parse("id", object))
                .isEqualTo(new GitCommit("id", "Zoë", "Zoë <z@example.org>", Instant.ofEpochSecond(86400), "café"));
    }
}
