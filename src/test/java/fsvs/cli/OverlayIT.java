package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Several URLs in one tree, pipes and copies: what FSVS has but gets wrong or lacks. */
class OverlayIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @BeforeEach
    void repository() {
        box.repository();
    }

    @Test
    void theEntryBeneathAppearsWhenTheUpperOneGoes() {
        box.sh("""
                mkdir -p base/d host/d a
                echo base > base/d/both
                echo base > base/d/only
                echo host > host/d/both
                echo host > host/own
                fsvs setup base $URL/base
                fsvs setup host $URL/host
                fsvs checkout a N:base,P:20,$URL/base N:host,P:10,$URL/host
                """);
        assertThat(box.sh("cd a; cat d/both d/only own; fsvs status")).isEqualTo("host\nbase\nhost\n");
        box.run("echo edit > a/own; fsvs commit -m hidden -o commit_to=base a").failsWith("own: belongs to");
        box.sh("""
                cd a
                echo mine > d/only
                fsvs commit -m override -o commit_to=host
                mkdir n
                echo 1 > n/shared
                fsvs commit -m share -o commit_to=base""");
        assertThat(box.sh("""
                svn cat $URL/base/d/only $URL/host/d/only $URL/base/n/shared
                fsvs update -qq a
                fsvs status a""")).isEqualTo("base\nmine\n1\n");

        box.sh("svn -q rm -m gone $URL/host/d/both; svn -q rm -m later $URL/base/n; fsvs update -u host a");
        assertThat(box.sh("cat a/d/both a/n/shared")).isEqualTo("base\n1\n");
        box.sh("cd a; fsvs update -u host@0,base; echo last > last; fsvs commit -m last");
        assertThat(box.sh("cd a; grep -r . | sort; fsvs urls dump '%n\\n'; fsvs status"))
                .isEqualTo("d/both:base\nd/only:base\nlast:last\nbase\n");
    }

    @Test
    void aFailingOrUnknownPipeAbortsAndPlainTextIsNeverSent() {
        box.sh("""
                mkdir a b conf/groups
                printf 'auto-prop fsvs:commit-pipe cat; exit 3\\n' > conf/groups/secret
                fsvs setup a $URL
                cd a
                fsvs groups 'group:secret,./s*'
                echo plain > s""");
        box.run("fsvs commit -m m a").failsWith("exit status 3");
        box.run("rm conf/groups/secret; fsvs commit -m m a").failsWith("\"secret\" not found");
        box.sh("""
                printf 'auto-prop fsvs:commit-pipe base64\\nauto-prop fsvs:update-pipe touch $BOX/ran; base64 -d\\n' > conf/groups/secret
                fsvs commit -m m a""");
        assertThat(box.sh("svnlook youngest repo; svn cat $URL/s; fsvs status a"))
                .isEqualTo("3\ncGxhaW4K\n");

        box.environment().put("FSVS_CONF", box.path("other").toString());
        box.run("fsvs checkout b $URL").failsWith("touch $BOX/ran; base64 -d", "pipes=any");
        assertThat(box.sh("""
                ls -A b
                [ ! -e ran ]
                fsvs checkout -qq -o pipes=any b $URL
                cat b/s
                fsvs status b
                fsvs verify -qq b""")).isEqualTo("plain\n");
        box.run("echo more >> b/s; fsvs commit -m m b").failsWith("base64");
    }

    @Test
    void similarFilesAreDetectedAndOnlyCertainMovesBecomeCopies() {
        box.sh("""
                mkdir -p a/dir
                cd a
                seq 400000 > big
                echo twin > one
                echo twin > two
                echo unique > old
                echo in > dir/f
                fsvs setup . $URL
                sed s/^200000$/changed/ big > similar
                mv old new
                rm two
                mv one either
                mv dir moved
                echo edit >> moved/f
                """);
        assertThat(box.sh("cd a; fsvs copyfrom-detect -v"))
                .containsPattern("similar\n  manber=[5-9]\\d\\.\\d%:big\n")
                .contains("new\n  inode,md5:old\n", "moved\n  inode,dirlist=100.0%:dir\n");
        assertThat(box.sh("""
                fsvs commit -qq --detect-moves -m m a
                svn log -q -v -r HEAD $URL | grep from
                fsvs status a
                fsvs verify -qq a
                ls conf/*"""))
                .isEqualTo(
                        "   A /trunk/moved (from /trunk/dir:2)\n   A /trunk/new (from /trunk/old:2)\nIgn\nREADME.txt\nUrls\nconfig\n");
        assertThat(box.sh("cd a; echo unique > again; fsvs cp -r 2 old again; fsvs ci -qqm m; fsvs log again"))
                .contains("First commit");
    }

    @Test
    void aRunawayPatternIsStopped() {
        box.sh("mkdir a; fsvs setup a $URL; cd a; fsvs ignore 'PCRE:./(.*a){30}$'; touch " + "a".repeat(60) + "b");
        box.run("fsvs status a").failsWith("takes too long");
        box.run("cd a; fsvs ignore 'PCRE:./(open'").failsWith("invalid");
    }
}
