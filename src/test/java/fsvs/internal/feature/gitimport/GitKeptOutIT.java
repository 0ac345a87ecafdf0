package fsvs.internal.feature.gitimport;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** An import sends nothing that git or a purge kept out, and names what it cannot bring. */
class GitKeptOutIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void beginAHistory() {
        box.repository();
        box.sh("""
                git config --global user.name tester; git config --global user.email tester@example.org
                git init -q -b main g; cd g; echo hosts > hosts; git add .; git commit -qm one""");
    }

    @Test
    void everySourceOfGitsRulesCountsNowAndLater() {
        box.sh("""
                cd g; mkdir -p partly acme/empty self logs .git/info
                printf '%s\\n' partly/ acme/ '[[:digit:]]*' '!*.keep' '*.log' > .gitignore
                echo "mkdir -p './acme/empty'" > .etckeeper; echo tracked > partly/tracked
                git add -f .; git commit -qm two
                echo '*.env' > .git/info/exclude; echo '*.token' > ../global; git config core.excludesFile $BOX/global
                echo '*' > self/.gitignore; echo uncommitted >> .gitignore
                for f in partly/a.keep acme/a acme/empty/a 1st a.env a.token self/a uncommitted logs/a.log; do
                    echo hunter > $f
                done
                fsvs setup --import-git . $URL
                for f in partly/b acme/b b.env b.token self/b; do echo hunter > $f; done
                echo wanted > logs/readme; fsvs hook daily .""");
        assertThat(box.sh("svnadmin dump -q repo"))
                .contains("partly/tracked", "logs/readme")
                .doesNotContain("hunter");
    }

    @Test
    void theRulesOfNestedRepositoriesCount() {
        box.sh("""
                cd g; git init -q module; git -C module commit -q --allow-empty -m one
                git add module 2> /dev/null; git commit -qm two; git init -q clone; git init -q clone/inner
                for d in module clone clone/inner; do
                    printf '%s\\n' '/*.env' '[[:digit:]]*' > $d/.gitignore
                    mkdir -p $d/.git/info; echo /token > $d/.git/info/exclude
                    echo wanted > $d/readme; for f in a.env 1st token; do echo hunter > $d/$f; done
                done
                fsvs setup --import-git . $URL
                echo hunter > clone/inner/b.env; fsvs hook daily .""");
        assertThat(box.sh("svnadmin dump -q repo"))
                .contains("module/readme", "clone/inner/readme")
                .doesNotContain("hunter");
    }

    @Test
    void localChangesThatAreHiddenFromGitStayHome() {
        Result result = box.run("""
                cd g; for f in assumed skipped same; do echo template of $f > $f; done; git add .; git commit -qm two
                git update-index --assume-unchanged assumed same; git update-index --skip-worktree skipped
                echo hunter > assumed; echo hunter > skipped
                fsvs setup --import-git . $URL; fsvs hook daily .""").ok();
        assertThat(result.err()).contains("count as secrets:\n  assumed\n  skipped\n");
        assertThat(box.sh("svnadmin dump -q repo")).contains("template of same").doesNotContain("hunter");
    }

    @Test
    void aSecretOfALaterSnapshotStaysOutUnderItsFormerName() {
        box.sh("""
                mkdir s1; echo hunter > s1/old; cp -al s1 s2; mv s2/old s2/db; cp -a s2 s3; chmod 600 s3/db
                fsvs import-snapshots $URL s1 s2 s3""");
        assertThat(box.sh("svnadmin dump -q repo")).contains("Snapshot").doesNotContain("hunter");
    }

    @Test
    void aSecretThatAnEarlierRunHasSentIsNamed() {
        Result result = box.run("""
                mkdir s1; echo hunter > s1/db; fsvs import-snapshots $URL s1
                cp -a s1 s2; chmod 600 s2/db; fsvs import-snapshots $URL s2""").ok();
        assertThat(result.err()).contains("earlier revisions hold their plain text:\n  db\n");
    }

    @Test
    void aPurgedFileStaysOutUnderItsFormerNameAndAtAnotherUrl() {
        Result result = box.run("""
                cd g; seq -f hunter%g 9 > old; git add .; git commit -qm two; git mv old m; git commit -qm three
                fsvs setup .; fsvs purge --yes m
                echo safe > m; fsvs add m; fsvs commit -m safe
                fsvs setup --import-git .; fsvs import-git .git $URL""").ok();
        assertThat(result.err()).contains("since they were purged:\n  m\n  old\n");
        assertThat(box.sh("svnadmin dump -q repo; svnadmin dump -q repos/*")).doesNotContain("hunter");
        assertThat(box.sh("svnlook cat repos/* trunk/m")).isEqualTo("safe\n");
    }

    @Test
    void whatGitHoldsInAnotherFormIsNamedAndAFiltersPlainTextStaysHome() {
        Result result = box.run("""
                cd g; git config filter.wrap.clean base64; git config filter.wrap.smudge 'base64 -d'
                echo 'gone filter=wrap' > .gitattributes; echo 1 > gone; git add .; git commit -qm two
                printf '%s\\n' 'vault filter=wrap' 'dos text' > .gitattributes
                rm gone; echo hunter > vault; printf 'a\\r\\n' > dos; git add .; git commit -qm three
                git checkout -qb side; git commit -q --allow-empty -m side; git checkout -q main
                git merge -q --no-ff -m merge side
                fsvs setup --import-git . $URL""").ok();
        assertThat(result.err())
                .contains("gone (filter=wrap)", "vault (filter=wrap)", "dos (line ends)", "1 commit on second parents");
        assertThat(box.sh("svnadmin dump -q repo")).doesNotContain("hunter");
    }

    @Test
    void theCutOfAShallowCloneAndTheCommitOfADamagedObjectAreNamed() {
        String second = box.sh("cd g; mkdir d; echo 2 > d/f; git add .; git commit -qm two; git rev-parse HEAD")
                .strip();
        assertThat(box.run("git clone -q --bare --depth 1 file://$BOX/g s; fsvs import-git s $URL/s")
                        .ok()
                        .err())
                .contains("shallow clone", second);
        box.sh("echo 3 > g/hosts; git -C g commit -qam three");
        for (String object : List.of("d/f", "d")) {
            box.sh("cd g; id=$(git rev-parse HEAD:" + object + "); rm .git/objects/${id:0:2}/${id:2}");
            box.run("fsvs import-git g $URL/g").failsWith("git commit " + second, "damaged or missing");
        }
    }

    @Test
    void aFileThatIsClosedInALaterSnapshotIsASecretInAll() {
        box.sh("mkdir s1; echo hunter > s1/db; cp -a s1 s2; chmod 600 s2/db; fsvs import-snapshots $URL s1 s2");
        assertThat(box.sh("svnadmin dump -q repo")).contains("Snapshot").doesNotContain("hunter");
    }
}
