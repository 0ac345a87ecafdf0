package fsvs.internal.feature.gitimport;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GitImportIT {
    private static final String ETCKEEPER = "/opt/fsvs-test-tools/etckeeper";
    private static final String DESCRIBE =
            "find . -name .git -prune -o -printf '%p %y %m %U %G %l\\n' -type f -exec md5sum {} + | sort";

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void gitKnowsWhoCommits() {
        box.environment().put("ETCKEEPER_CONF_DIR", ETCKEEPER + "/etc/etckeeper");
        box.environment().putAll(Map.of("GIT_AUTHOR_NAME", "Zoë Admin", "GIT_AUTHOR_EMAIL", "zoe@example.org"));
        box.environment().merge("PATH", ":" + ETCKEEPER + "/usr/bin", String::concat);
        box.sh("""
                git config --global user.name 'Zoë Admin'
                git config --global user.email zoe@example.org
                git config --global init.defaultBranch main""");
    }

    /** Each commit's tree is described in a file of its number. */
    private void etckeeperHistory() {
        box.sh("""
                keep() {
                    n=$((n + 1))
                    GIT_AUTHOR_DATE="2015-0$n-01 12:00 +0000" etckeeper commit -d $BOX/etc "Commit $n" >/dev/null
                    %s > $BOX/tree$n
                }
                mkdir -p etc/{ssl/private,empty/deep,turns}; cd etc
                printf 'root:x:0:0::/:/bin/sh\\n' > passwd
                seq 100 > hosts
                echo hunter2 > shadow
                chown 0:shadow shadow
                chmod 640 shadow
                echo key > ssl/private/key
                chmod 710 ssl/private
                echo odd > "it's \\$(touch run) *"
                chown daemon:4321 it*
                echo x > turns/x
                ln -s hosts link
                echo latin > $'caf\\xe9'
                etckeeper init -d $BOX/etc >/dev/null
                keep
                mv hosts hosts2; echo 101 >> hosts2; chmod 4755 passwd; rmdir empty/deep; keep
                rm -r turns link
                echo file > turns
                mkdir link
                echo y > link/y
                chown bin link
                chmod 644 shadow
                echo hunter3 > shadow
                keep""".formatted(DESCRIBE));
    }

    @Test
    void eachCommitOfEtckeeperBecomesItsTree() {
        etckeeperHistory();
        box.repository();
        assertThat(box.sh("fsvs import-git --secrets plain etc/.git $URL"))
                .contains("Imported 3 git commits", "./**/*.dpkg-*");
        for (int commit = 1; commit <= 3; commit++) {
            assertThat(box.sh("mkdir out" + commit + "; cd out" + commit + "; fsvs export -qq -r " + (commit + 1)
                            + " $URL; " + DESCRIBE))
                    .isEqualTo(box.sh("cat tree" + commit));
        }
        assertThat(box.sh("svn log -v -r 3 $URL; svnadmin verify -q repo; find . -name run"))
                .contains("| Zoë Admin | 2015-02-01 12:00:00", "hosts2 (from /trunk/hosts:2)", "Commit 2")
                .doesNotContain("/run");
    }

    @Test
    void theCommandsOfTheManualWorkAndAServerGetsNoSecret() throws IOException {
        etckeeperHistory();
        box.sh("svnadmin create repo; echo more >> etc/hosts2; echo junk > etc/blkid.tab");
        String server = "svn://127.0.0.1:" + Servers.svnserve(box);
        Result result = box.run(String.join("", ManualPage.commands("import.md").values())
                        .replace(" /etc", " $BOX/etc")
                        .replace("etckeeper commit", "etckeeper commit -d $BOX/etc")
                        .replace("svn://server", server))
                .ok();
        assertThat(result.err()).contains("Left out as secrets", "shadow", "ssl/private", "pre-revprop-change");
        assertThat(box.sh("svnadmin dump -q repo"))
                .doesNotContain("hunter", "private/key")
                .contains("Zoë Admin <zoe@example.org> 2015-01-01");
        assertThat(box.sh("""
                cd etc
                fsvs status
                fsvs verify -qq
                fsvs cat -r 1 shadow
                fsvs setup -qq --import-git .
                svnlook youngest ../repos/*""")).isEqualTo("hunter2\n5\n");
        assertThat(box.sh("svnlook tree --full-paths repos/*"))
                .contains("hosts2")
                .doesNotContain("blkid", ".git/");
    }

    @ParameterizedTest
    @ValueSource(strings = {"skip", "encrypt=$(age-keygen -y key)"})
    void aFileThatIsClosedInAnyCommitIsASecretInAll(String policy) {
        box.repository();
        box.sh("""
                age-keygen -o key 2>&1; mkdir -p etc/dir etc/vault; cd etc; chmod 700 vault
                for f in late dir/inside renamed moved open; do seq -f "$f %g" 9 > $f; done
                echo hunter2 > $'new\\nline'; chmod 600 new*; etckeeper init -d $PWD; etckeeper commit -d $PWD one
                echo x > unseen; git add unseen; git commit -qnm unseen
                rm new* unseen
                mv renamed hidden
                mv moved vault
                chmod 600 late hidden
                chmod 700 dir
                etckeeper commit -d $PWD two""");
        assertThat(box.run("fsvs import-git --secrets " + policy + " etc/.git $URL")
                        .ok()
                        .err())
                .doesNotContain("hold their plain text")
                .containsPattern("line break.*\n  new.*line\n")
                .containsPattern("not taken for secrets:\n  unseen\n");
        assertThat(box.sh("svnadmin dump -q repo"))
                .contains("open 1")
                .doesNotContain("hunter2", "late 1", "inside 1", "renamed 1", "moved 1");
    }

    @Test
    void setupSuggestsTheImportWhichStillWorksAfterIt() {
        etckeeperHistory();
        assertThat(box.run("echo only > etc/uncommitted; fsvs setup etc").ok().err())
                .contains("fsvs setup --import-git");
        box.sh("cp -a etc before; fsvs setup --import-git etc");
        assertThat(box.differences("before", "etc")).isEmpty();
        assertThat(box.sh("""
                cd etc
                fsvs status
                fsvs verify -qq
                fsvs cat -r 1 uncommitted
                fsvs cat -r '{2015-01-15}' shadow""")).isEqualTo("only\nhunter2\n");
        box.run("etckeeper commit -d $BOX/etc late; fsvs setup --import-git etc")
                .failsWith("stay in git");
        box.run("mkdir plain; fsvs setup --import-git plain").failsWith("no git repository");
    }

    @Test
    void anImportIsContinuedAndFollowsOnlyFirstParents() {
        box.sh("""
                svnadmin create repo
                ln -s /bin/true repo/hooks/pre-revprop-change
                age-keygen -o key 2>&1
                git init -q g
                cd g
                printf 'maybe chmod 0600 ./a\\nmaybe chown gone ./b\\nmaybe chown never ./c\\ntouch $BOX/ran\\nmkdir -p ../out\\n' > .etckeeper
                echo gone:x:777:777::/: > passwd
                echo hunter2 | tee a > unlisted
                chmod 600 unlisted
                touch b c
                echo '[[:digit:]]' > .gitignore
                git add .
                git commit -qm $'one\\r\\ntwo'""");
        box.environment().put("URL", "svn://127.0.0.1:" + Servers.svnserve(box) + "/trunk");
        assertThat(box.run("fsvs import-git --secrets encrypt=$(age-keygen -y key) g $URL")
                        .ok()
                        .err())
                .contains("touch $BOX/ran", "../out", "never", "line 1: [[:digit:]]");
        box.sh("""
                cd g; git checkout -qb side; echo side > s; git add s; git commit -qm side; git checkout -q main
                git commit -q --allow-empty -m nothing
                git mv a renamed
                git commit -qm rename
                git merge -q --no-ff -m merge side""");
        assertThat(box.sh("fsvs import-git --secrets encrypt=$(age-keygen -y key) g $URL"))
                .contains("Imported 3 git commits, after 1");
        assertThat(box.sh("""
                svn log $URL | grep '^[a-z]*$' | xargs
                svn propget svn:owner $URL/b $URL/c | cut -d ' ' -f 3-
                svn cat $URL/s
                svnlook author repo""")).isEqualTo("merge rename nothing one two\n777 gone\n65534 never\nside\nZoë Admin\n");
        assertThat(
                        box.sh(
                                "svnadmin dump -q repo | grep -a hunter || ls ran out 2>/dev/null || svn cat $URL/renamed | age -d -i key"))
                .isEqualTo("hunter2\n");
        box.run("svn mkdir -m m $URL/x; git -C g commit -q --allow-empty -m late; fsvs import-git g $URL")
                .failsWith("would replace its tree");
        box.run("git -C g checkout -q side; fsvs import-git g $URL").failsWith("first-parent line");
        box.run("git init -q none; fsvs import-git none $URL-2").failsWith("has the repository a commit");
    }

    @Test
    void thePatternsIgnoreWhatGitDoes() {
        box.sh("""
                git init -q g; cd g; mkdir sub
                printf '%s\\n' '*.o' '!keep.o' /top 'only/' 'a/**/z' '\\#*#' 'x**y' 'in/*' 'trail  ' '\\n1' \\
                    '[ab]?.c' '**/deep/er' > .gitignore
                printf '%s\\r\\n' '!*.o' /top2 > sub/.gitignore; git add .; git commit -qm m; fsvs setup --import-git .
                for d in . sub sub/2; do
                    mkdir -p $d/{only,a/b,in,x,deep} $d/file
                    (cd $d; touch f.o keep.o top top2 only/f file/only a/z a/b/z '#t#' xy x/y in/f trail n1 a1.c \\
                        c1.c deep/er)
                done""");
        assertThat(box.sh("""
                cd g
                fsvs commit -qq -m m
                svnlook tree --full-paths ../repos/* | sed -n '/\\/$/!s|^trunk/||p' | sort""")).isEqualTo(box.sh("cd g; git ls-files -co --exclude-standard | sort"));
    }

    @Test
    void snapshotsKeepTheirDates() {
        box.repository();
        assertThat(box.sh("""
                mkdir s
                echo 1 > s/f
                touch -d '2016-03-04 05:06' s
                fsvs import-snapshots -q $URL s
                svnlook date repo""")).startsWith("2016-03-04 05:06:00");
        String url = "svn://127.0.0.1:" + Servers.svnserve(box);
        assertThat(box.run("fsvs import-snapshots " + url + "/refused s").ok().err())
                .contains("pre-revprop-change");
        assertThat(box.sh("ln -s /bin/true repo/hooks/pre-revprop-change; fsvs import-snapshots -q " + url
                        + "/allowed s; svnlook date repo"))
                .startsWith("2016-03-04");
    }
}
