package fsvs.internal.guard.secrets;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A secret that was sent is said to be out, and its backups and new names stay in. */
class SentSecretsIT {
    private static final String WARNING = "already has earlier versions";

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void makeTree() {
        box.repository();
        box.sh("mkdir -p t/dir; echo sent > t/db; echo sent > t/dir/file; age-keygen -o key 2>&1");
    }

    private String history() {
        return box.sh("svnadmin dump -q repo");
    }

    @ParameterizedTest
    @ValueSource(strings = {"skip", "encrypt=$(age-keygen -y key)"})
    void theWarningNotifyAndDoctorSayThatAClosedFileWasSent(String policy) {
        box.sh("echo never > t/other; chmod 600 t/other; fsvs setup --secrets " + policy + " t $URL");
        assertThat(box.sh("fsvs doctor t")).doesNotContain(WARNING);
        String hook = "fsvs hook daily -o notify=\"cat >> $BOX/told\" t";
        assertThat(box.run("chmod 600 t/db; chmod 700 t/dir; " + hook).ok().err())
                .contains(WARNING, "Change each password");
        assertThat(box.sh("echo new > t/new; " + hook + " > /dev/null; cat told"))
                .containsOnlyOnce(WARNING)
                .containsPattern(WARNING + ".*\n  \\S*/db\n  \\S*/dir\n");
        assertThat(box.sh("fsvs doctor t")).containsPattern(WARNING + ".*: db dir/file\n");
    }

    @Test
    void aBackupIsTreatedAsItsOriginalIs() {
        box.sh("""
                cd t; echo hunter1 > closed; chmod 600 closed; fsvs setup . $URL
                printf 'a=1\\npassword=hunter3\\n' > app; fsvs prop-set fsvs:commit-pipe 'grep -v ^password' app
                fsvs commit -m piped
                sed -i.bak s/a=1/a=2/ app; cat closed > closed.orig; echo hunter3 > .app.swn
                fsvs hook daily .""");
        assertThat(history()).doesNotContain("hunter");
        assertThat(box.sh("svn cat $URL/app.bak")).isEqualTo("a=1\n");
        box.sh("cd t; fsvs prop-del fsvs:commit-pipe app.bak; fsvs add closed.orig; fsvs commit -m asked");
        assertThat(history()).contains("hunter1", "hunter3");
    }

    @Test
    void theWatcherLetsANewFileWaitAndFollowsTheRenameOfASecret() {
        box.sh("cd t; echo hunter1 > secret; chmod 600 secret; fsvs setup . $URL; chmod 644 secret");
        box.sh("echo watch_new_delay=600 >> $(dirname conf/*/Urls)/config");
        box.start("exec $EXECUTABLE watch -o watch_quiet=0 t");
        box.await("grep Watching background.log");
        box.sh("""
                cd t
                mv secret renamed
                echo hunter2 > fresh
                echo wanted > plain
                mv dir/file dir/moved
                echo edited > db""");
        box.await("svn cat $URL/db | grep edited && svn cat $URL/dir/moved");
        box.sh("chmod 600 t/fresh; sed -i s/=600/=3/ conf/*/config; touch t/plain");
        box.await("svn cat $URL/plain");
        box.sh("fsvs commit -m all t");
        assertThat(history()).doesNotContain("hunter");
    }

    @Test
    void setupMakesTheWatcherWaitOnlyForASharedRepository() {
        box.environment().keySet().removeAll(List.of("FSVS_CONF", "FSVS_WAA", "FSVS_REPOS"));
        String settings = box.sh("""
                mkdir -p {shared,private}/etc/systemd/system
                for again in 1 2; do fsvs setup -qq --watch -o softroot=$BOX/shared shared/etc $URL; done
                fsvs setup -qq --watch -o softroot=$BOX/private private/etc
                grep -r watch_new_delay shared/etc private/etc""");
        assertThat(settings).matches("shared/\\S*:watch_new_delay=60\n");
    }
}
