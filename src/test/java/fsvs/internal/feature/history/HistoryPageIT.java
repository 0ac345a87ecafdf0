package fsvs.internal.feature.history;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs the commands of docs/history.md through the executable, and asks the same questions over each protocol. */
class HistoryPageIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    private static final String HISTORY = """
            svnadmin create repo; ln -s /bin/true repo/hooks/pre-revprop-change; mkdir -p etc/ssh; cd etc
            seq 20 > ssh/config
            echo shared > exports
            ln -s exports link
            fsvs setup -q --secrets plain . file://$BOX/repo/trunk
            sed -i 1aUsePAM ssh/config
            fsvs commit -qq -m 'Changes made by: apt upgrade' -m \\
                $'upgraded libc6:amd64 1 -> 2\\nupgraded openssh-server 9.1 -> 9.2'
            sed -i 5aPermitRootLogin ssh/config
            chmod 600 ssh/config
            SUDO_USER=alice fsvs commit -qq -m 'Let the backup in'
            mv ssh/config ssh/sshd_config; fsvs mv ssh/config ssh/sshd_config; rm exports; fsvs commit -qq -m Tidy
            echo last >> ssh/sshd_config; fsvs commit -qq -m Last
            for r in 1 2; do
                svn -q propset --revprop -r $r svn:date $(date -ud "$((20 - r)) days ago" +%FT%T.000000Z) file://$BOX/repo
            done
            """;

    /** What each section's commands print, among other things. */
    private static final Map<String, List<String>> ANSWERS = Map.of(
            "What changed?",
            List.of(
                    "+last\n",
                    " ssh/config | 1 + (mode 0644 -> 0600)\n",
                    "alice  Let the backup in\n",
                    "rename from ssh/config\n",
                    "D...         7  exports\n"),
            "When, and by whom?",
            List.of(
                    "alice  Let the backup in\n",
                    "r3 | alice",
                    "  upgraded openssh-server 9.1 -> 9.2\n\n ssh/config | 1 +\n",
                    "3      alice PermitRootLogin\n"),
            "What was there?",
            List.of("-rw-r--r-- root root 58 ", "1\nUsePAM\n2\n3\n4\n5\n", "shared\n"),
            "How do I name a revision?",
            List.of("Tagged revision 5 as before-upgrade.\nbefore-upgrade  r5  ", "Deleted the tag before-upgrade."),
            "How do I take it back?",
            List.of(
                    "Would take back revision 3.",
                    "-Mode: 0600\n+Mode: 0644\n",
                    "-PermitRootLogin\n",
                    "committed revision\t8"));

    @Test
    void theCommandsOnThePageAnswerItsQuestions() throws IOException {
        box.sh(HISTORY + "ln -sf $EXECUTABLE $BOX/.bin/fsvs");
        Map<String, String> commands = ManualPage.commands("history.md");
        assertThat(commands.keySet()).isEqualTo(ANSWERS.keySet());
        commands.forEach((question, script) -> assertThat(box.sh("cd etc; " + script.replace("cd /etc", ":")))
                .as(question)
                .contains(ANSWERS.get(question)));
        assertThat(box.sh("cd etc; stat -c %a ssh/sshd_config; grep '[a-z]' ssh/sshd_config; svnlook log ../repo"))
                .isEqualTo("644\nUsePAM\nlast\nTake back revision 3\n\nIt locked everyone out.\n");
    }

    private static final String QUESTIONS = """
            fsvs show
            fsvs show 1
            fsvs show --json 4
            fsvs show --stat 4 exports
            fsvs log -p ssh/sshd_config
            fsvs log -v exports
            fsvs log --oneline -S PermitRoot
            fsvs log --json --package libc6
            fsvs log --oneline -r 2:4 --until '1 day ago'
            fsvs ls
            fsvs ls -l -r 2 ssh
            fsvs ls -R --json -r 3
            fsvs cat -r 1 ssh/sshd_config
            fsvs blame --json exports
            fsvs status -r 2
            fsvs tag -r 2 old
            fsvs ls -r old
            fsvs undo old
            fsvs undo 4 exports
            cat exports ssh/*
            fsvs tag --delete old
            fsvs revert -qq -R .; rm exports
            """;

    @Test
    void everyProtocolGivesTheSameAnswers() {
        box.sh(HISTORY);
        box.sh("chmod -R a+rwX repo");
        int svn = Servers.svnserve(box);
        int http = Servers.apache(box, "<Location /repo>\nDAV svn\nSVNPath $BOX/repo\n</Location>");
        box.sh("""
                mkdir conf/svn
                printf '#!/bin/sh\\nexec svnserve -t\\n' > tunnel
                chmod +x tunnel
                printf '[tunnels]\\nssh = %s\\n' $BOX/tunnel > conf/svn/config""");
        List<String> answers = Stream.of(
                        "http://127.0.0.1:" + http + "/repo/trunk",
                        "svn://127.0.0.1:" + svn + "/trunk",
                        "svn+ssh://localhost" + box.path("repo/trunk"),
                        "file://" + box.path("repo/trunk"))
                .map(url -> box.sh("mkdir " + url.substring(0, url.indexOf(':')) + "; cd $_; fsvs checkout -qq " + url
                                + "\n" + QUESTIONS)
                        .replace(url, "URL"))
                .toList();
        assertThat(answers.getLast())
                .contains("\"status\":\"renamed\"", "\"name\":\"libc6:amd64\"", "Took back revision 2.")
                .doesNotContain("UsePAM\n2\n3\n4\nPermitRootLogin\n5\n6\n7\n8");
        assertThat(answers).allSatisfy(answer -> assertThat(answer).isEqualTo(answers.getLast()));
    }
}
