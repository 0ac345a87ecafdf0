package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What scripts and people at a terminal get. */
class OutputIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void jsonIsLosslessForAnyName() {
        box.sh("""
                mkdir a b
                cd a
                echo 1 > f
                fsvs setup .
                fsvs co ../b $(fsvs urls dump %u)
                echo 22 > $'q"\\n\\xe9'
                chmod 600 f""");
        String entry =
                "\"path\":\"q\\\"\\n\\uFFFD\",\"path_base64\":\"cSIK6Q==\",\"entry\":\"q\\\"\\n\\uFFFD\",\"entry_base64\":\"cSIK6Q==\",\"type\":\"file\"";
        for (String command : List.of("status", "verify")) {
            assertThat(box.run("cd a; fsvs " + command + " --json").lines())
                    .hasSize(3)
                    .contains(
                            "{\"path\":\"f\",\"entry\":\"f\",\"type\":\"file\",\"size\":2,\"status\":\"modified\",\"changes\":[\"mode\"],\"pending\":[],\"conflict\":false}",
                            "{" + entry
                                    + ",\"size\":3,\"status\":\"new\",\"changes\":[],\"pending\":[],\"conflict\":false}");
        }
        String all = box.sh("""
                cd a
                fsvs ci -qqm $'say "hi"\\e'
                { fsvs rs --json ../b
                    fsvs log --json -v
                    fsvs info --json f
                } | python3 -m json.tool --json-lines --compact""");
        assertThat(all)
                .contains(
                        "\"status\":\"new\"",
                        "\"message\":\"say \\\"hi\\\"\\u001b\"",
                        "{\"action\":\"M\",\"path\":\"f\"}",
                        "\"mode\":\"0600\"",
                        "\"revision\":2");
    }

    @Test
    void aTerminalGetsColourAndEscapedControlBytesAndAPipeNeither() {
        box.sh("mkdir a; cd a; fsvs setup -m first .; touch $'x\\e]0;title\\a' f; fsvs ci -m $'m\\e[2J' f");
        String both = "fsvs status; fsvs log";
        assertThat(box.sh("cd a; script -qec '" + both + "' /dev/null"))
                .contains("\033[1;32mN", "x\\x1b]0;title\\x07", "m\\x1b[2J")
                .doesNotContain("\033]", "\033[2J");
        assertThat(box.sh("cd a; NO_COLOR=1 script -qec '" + both + "' /dev/null"))
                .contains("x\\x1b]")
                .doesNotContain("\033[1;");
        assertThat(box.sh("cd a; " + both)).contains("x\033]0;title\007\n").doesNotContain("\033[1;");
    }

    @Test
    void longWorkShowsProgressOnlyOnATerminal() {
        // Progress appears after a second, so the first file alone must take longer than that.
        box.sh("""
                mkdir a
                cd a
                fsvs setup .
                for f in 1 2; do echo $f > $f; done
                fsvs ps fsvs:commit-pipe 'sleep 1.2; cat' 1 2""");
        assertThat(box.sh("cd a; script -qec 'fsvs commit -m m' /dev/null"))
                .containsPattern("Committing: \\d/3 entries.* left");
        assertThat(box.run("cd a; echo 3 | tee 1 > 2; fsvs commit -m m").ok().err())
                .isEmpty();
    }

    @Test
    void blameFollowsCopiesAndDiffTakesARevision() {
        box.sh("""
                mkdir a
                cd a
                seq 3 > f
                fsvs setup .
                mv f g
                fsvs ci --detect-moves -m moved
                sed -i s/2/two/ g
                fsvs ci -o author=anna -m edit
                echo 4 >> g""");
        assertThat(box.run("fsvs blame a/g").rows()).containsExactly(" 1 root 1", " 3 anna two", " 1 root 3");
        assertThat(box.sh("cd a; fsvs diff -r 2 g"))
                .startsWith("diff -u g.r2 g.local\n")
                .endsWith("@@ -1,3 +1,4 @@\n 1\n-2\n+two\n 3\n+4\n");
        assertThat(box.sh("""
                cd a
                printf '#!/bin/sh\\necho $FSVS_CURRENT_ENTRY\\n' > ../show
                chmod +x ../show
                fsvs diff -o diff_prg=../show -o colordiff=rev g""")).isEqualTo("lacol.g 3r.g u- ffid\ng\n");
    }

    @Test
    void debugMessagesGoWhereTheyAreSent() {
        box.sh("mkdir a; fsvs setup a");
        assertThat(box.sh("fsvs st -d -D scan -o debug_output=log a; cat log"))
                .contains("scanning")
                .doesNotContain("main");
        assertThat(box.sh("fsvs st -o debug_buffer=4 a; fsvs st -d -o debug_output='| grep -c main' a"))
                .isEqualTo("1\n");
        assertThat(box.run("fsvs st -o debug_buffer=4 a/missing").exits(2).out())
                .contains("running status");
    }

    @Test
    void manualPagesAndCompletionsKnowEveryCommand() {
        box.environment()
                .put("SHARE", Sandbox.PROJECT.resolve("target/fsvs/share").toString());
        Result page = box.run("""
                MANWIDTH=400 man --warnings -l $SHARE/man/man1/fsvs.1
                man --warnings -l $SHARE/man/man5/fsvs-options.5""").ok();
        assertThat(page.err()).isEmpty();
        CommandTable.all().stream()
                .filter(command -> !command.isHidden())
                .forEach(command -> assertThat(page.out())
                        .contains(
                                "fsvs " + command.name(),
                                command.example().lines().findFirst().orElseThrow()));
        assertThat(box.sh("""
                . $SHARE/bash-completion/completions/fsvs
                try() {
                    COMP_WORDS=(fsvs "$@")
                    COMP_CWORD=$#
                    COMP_LINE="fsvs $*"
                    _fsvs fsvs "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
                    echo "${COMPREPLY[*]}"
                }
                set +e; try sy; try -o x=1 hook p; try ci --s; try st -o conf; try help pe
                """))
                .isEqualTo(
                        "sync-repos\npre-install post-install\n--skip-conflicts\nconf= config_dir= conflict=\npeer\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"bash", "zsh"})
    void aRealShellCompletesCommandsFlagsAndFiles(String shell) {
        assertThat(box.sh("""
                touch some-file; share=$PROJECT/target/fsvs/share
                echo ". $share/bash-completion/completions/fsvs" > .home/.bashrc
                echo "fpath+=($share/zsh/vendor-completions); autoload compinit; compinit -uD" > .home/.zshrc
                echo 'fsvs() { echo "$*" >> completed; }' | tee -a .home/.bashrc >> .home/.zshrc
                printf 'fsvs sy\\t\\nfsvs hook pr\\t\\nfsvs ci --sk\\t some\\t\\nexit\\n' | TERM=xterm script \\
                    -qec '%s -i' /dev/null > screen
                cat completed""".formatted(shell)))
                .isEqualTo("sync-repos\nhook pre-install\nci --skip-conflicts some-file\n");
    }
}
