package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.Sandbox;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Stages each symptom of docs/recovery.md and runs its commands, with /etc, /mnt and the server moved into the sandbox. */
class RecoveryPageIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** A script that causes the symptom, and one that succeeds once it is cured. Both run in the tree. */
    private record Stage(String cause, String cured) {}

    private static final String AS_ANOTHER_HOST = "echo $RANDOM | svnmucc -m other -- put - $URL/theirs; ";
    private static final String HAS_THEIRS = "svn cat $URL/theirs | cmp - theirs";

    private static final Map<String, Stage> STAGES = Map.of(
            "A file or directory has to go back",
            new Stage("""
                    for r in 0 1; do
                        svn -q propset --revprop -r $r svn:date 2026-04-0$((r + 1))T00:00:00.000000Z $URL
                    done
                    echo bad > nginx/conf
                    echo bad > nginx/extra
                    fsvs commit -m mistake""", "[ \"$(svn ls $URL/nginx; svn cat $URL/nginx/conf)\" = $'conf\\ngood' ]"),
            "A file was deleted",
            new Stage("rm exports; fsvs commit -m gone", "grep shared exports; fsvs commit -m back"),
            "A command replaced something that was never committed",
            new Stage("echo unsent > hosts; fsvs restore hosts", "grep unsent hosts; fsvs saved | grep hosts"),
            "Is the tree what the repository says?",
            new Stage("fsvs commit -m all", "true"),
            "\"has lost revisions\", or \"has another history\"",
            new Stage(
                    """
                cp -a $BOX/repo $BOX/backup
                echo precious > hosts
                fsvs commit -m lost
                rm -r $BOX/repo
                mv $BOX/backup $BOX/repo;""" + AS_ANOTHER_HOST + "fsvs update 2>&1 | grep 'has another history'",
                    HAS_THEIRS + "; svn cat $URL/hosts | grep precious"),
            "The spool is lost or damaged",
            new Stage(AS_ANOTHER_HOST + "rm -r $BOX/system/var/spool", HAS_THEIRS),
            "\"no longer mounted\", or \"mounted over it\"",
            new Stage(
                    "mkdir data; unshare -m sh -ec 'mount -t tmpfs none data; echo kept > data/f; fsvs commit -m disk';"
                            + "fsvs hook daily . 2>&1 | grep 'no longer mounted'",
                    "grep kept data/f; fsvs hook daily ."),
            "\"Passed over these settings\"",
            new Stage("""
                echo author=me > fsvs/config
                fsvs commit -m me
                echo author=you > fsvs/config
                fsvs restore . 2>&1 | grep 'Passed over these settings'""", "grep me fsvs/config"),
            "The machine is gone",
            new Stage(
                    "fsvs commit -m last",
                    "diff -r . $BOX/mnt/etc; [ -z \"$(fsvs status -o softroot=$BOX/mnt $BOX/mnt/etc)\" ]"));

    @Test
    void theCommandsOnThePageCureEachSymptom() throws IOException {
        box.environment().keySet().removeIf(name -> name.startsWith("FSVS_"));
        box.environment()
                .putAll(Map.of(
                        "FSVS_SOFTROOT",
                        box.path("system").toString(),
                        "URL",
                        "file://" + box.path("repo/hosts/web1")));
        box.sh("""
                svnadmin create repo; ln -s /bin/true repo/hooks/pre-revprop-change; mkdir -p system/etc/nginx mnt
                cd system/etc
                echo good > nginx/conf
                echo shared > exports
                echo localhost > hosts
                fsvs setup --no-hooks . $URL""");
        Map<String, String> commands = ManualPage.commands("recovery.md");
        assertThat(commands.keySet()).isEqualTo(STAGES.keySet());
        commands.forEach((symptom, cure) -> {
            box.sh("cd system/etc; " + STAGES.get(symptom).cause());
            box.sh(cure.replace(" /etc", " $BOX/system/etc")
                    .replace("/mnt", "$BOX/mnt")
                    .replace("svn://server", "file://$BOX/repo"));
            box.sh("cd system/etc; " + STAGES.get(symptom).cured());
        });
    }
}
