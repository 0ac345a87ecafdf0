package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A repository, conf folder and install journal of format version 1 still work. */
class StoredFormatsIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void versionOneOpens() {
        box.environment()
                .put(
                        "SAMPLES",
                        Sandbox.PROJECT.resolve("spool-layout/samples/1").toString());
        box.sh("""
                svnadmin create repo
                zcat $SAMPLES/repository.dump.gz | svnadmin load -q repo
                mkdir a
                fsvs checkout a file://$BOX/repo/trunk""");
        assertThat(box.sh("""
                cd a
                stat -c '%h %y' f
                getfattr --only-values -n user.note d/hard
                cat $'caf\\xe9' link
                stat -c %t:%T null""")).isEqualTo("2 2026-01-02 03:04:05.123456789 +0000\nhello1\ntext\n1:3\n");
        assertThat(box.sh("""
                cp $SAMPLES/install $(dirname spool/*/*/*/lock)
                cd a
                fsvs update -qq
                cp $SAMPLES/{Urls,Ign} ../conf/*/
                fsvs urls dump %n
                fsvs ignore dump
                find ../spool -name install""")).isEqualTo("maingroup:ignore,./*.tmp\n");
    }

    /** The sample is a copy at /srv/tree, with a mount at disk and the secret "my key". */
    @Test
    void landmarksMountsAndSecretsOfVersionOneOpen() {
        String script = """
                S=$PROJECT/spool-layout/samples/1-extras; mount -t tmpfs none /srv; cd /srv; svnadmin create repo
                zcat $S/repository.dump.gz | svnadmin load -q repo
                mkdir tree
                fsvs checkout -qq tree file:///srv/repo/trunk
                cp $S/{dir,seen,mounts,secrets,withheld} $(dirname $BOX/spool/*/*/*/dir); cp $S/Secrets $BOX/conf/*/
                cd tree; rm disk/f; echo now open > 'my key'; echo more >> added; fsvs hook daily -qq . || true
                svn ls -R file:///srv/repo/trunk | xargs; svn cat file:///srv/repo/trunk/added
                cp $S/{dir,seen} $(dirname $BOX/spool/*/*/*/dir)
                echo -n other > ../id
                svnadmin setrevprop -r 2 ../repo fsvs:commit-id ../id
                fsvs log""";
        Result result = box.withMounts(script).failsWith("no longer mounted", "another history");
        assertThat(result.out()).isEqualTo("added disk/ disk/f open\ns\nmore\n");
    }
}
