package fsvs.internal.guard.deletions;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Unattended;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What each tool does with deletions and new subtrees that only a mount, or a killed command, has made. */
class MountsComeAndGoIT {
    private static final String SYNC = "fsvs peer sync p q";
    private static final String PUSH = "fsvs replica applychanges p.db p q";
    private static final String SCAN = "fsvs replica updatedb -r p p.db";

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Library fsvs = new Library(box);

    @BeforeEach
    void aTreeAndADisk() {
        box.sh("mkdir -p p/m q disk; touch p/{1..12} p/m/hidden disk/foreign");
    }

    @Test
    void aPeerKeepsWhatANewMountHides() {
        box.sh("fsvs peer init p p; fsvs peer init q q; " + SYNC);
        box.withMounts("mount --bind disk p/m; " + SYNC).failsWith("p/m\" has had a file system mounted over it");
        assertThat(box.sh("rm p/1; " + SYNC + " -q; ls q/m; test ! -e q/1")).isEqualTo("hidden\n");
    }

    @Test
    void aReplicaPassesOnNothingOfAMountThatCameOrWent() {
        box.sh(PUSH);
        Result came = box.withMounts("mount --bind disk p/m; rm p/1; " + PUSH).exits(1);
        assertThat(came.out() + came.err()).contains("mounted over it", "--allow-mass-delete");
        assertThat(box.sh("ls q/m; test ! -e q/1")).isEqualTo("hidden\n");

        box.withMounts("mount --bind disk p/m; " + PUSH + " --allow-mass-delete")
                .ok();
        assertThat(box.sh("ls q/m")).isEqualTo("foreign\n");

        Result went = box.run(SCAN).exits(1);
        assertThat(went.out()).doesNotContain("foreign");
        assertThat(went.err()).contains("no longer mounted");
    }

    @Test
    void aLogIsNotAppliedBelowAMissingMount() {
        String pull = "fsvs replica applylog -T time q.db q p < log";
        box.sh(SCAN + " > log; rm disk/foreign; mkdir q/m");
        box.withMounts("mount --bind disk q/m; " + pull).ok();
        box.run("touch p/m/new; " + SCAN + " >> log; " + pull).exits(1);
        assertThat(box.sh("ls q/m")).isEmpty();
        box.withMounts("mount --bind disk q/m; " + pull).ok();
        assertThat(box.sh("ls disk")).isEqualTo("hidden\nnew\n");
    }

    @Test
    void aMountOnANewDirectoryWaitsForAPersonEvenIfItWasIgnoredAtFirst() {
        fsvs.checkout("a", box.repository());
        box.withMounts("""
                cd a; mkdir stick; mount --bind ../disk stick; touch own
                if fsvs hook daily .; then exit 9; fi
                fsvs ignore ./stick; touch more; fsvs hook daily .
                fsvs ignore load < /dev/null; if fsvs hook daily .; then exit 9; fi
                test "$(svn ls $URL | xargs)" = "more own"
                fsvs commit -m wanted; touch stick/later; fsvs hook daily .""").ok();
        assertThat(box.sh("svn ls $URL/stick")).isEqualTo("foreign\nlater\n");
    }

    @Test
    void onBtrfsTheDailyHookSeesThatDpkgIsRunning() {
        fsvs.checkout("a", box.repository());
        box.withMounts("""
                truncate -s 120M image; mkfs.btrfs -q image > /dev/null; mount -o loop image /var/lib/dpkg
                touch a/half-configured; flock /var/lib/dpkg/lock fsvs hook daily a""").ok();
        assertThat(box.sh("svn ls $URL")).isEmpty();
    }

    @Test
    void halfOfAKilledRestoreIsLeftToAPerson() {
        fsvs.checkout("a", box.repository());
        box.sh("mkdir a/d a/e; echo old | tee a/d/f a/e/f");
        fsvs.commit("a");
        box.sh("echo newer | tee a/d/f a/e/f");
        fsvs.commit("a");
        box.run("strace -f -qq -o /dev/null -P $BOX/a/e -e inject=renameat2:signal=KILL fsvs restore -r 2 a")
                .exits(137);
        assertThat(box.sh("cat a/d/f a/e/f; touch a/other")).isEqualTo("old\nnewer\n");

        Commit.Result first = fsvs.with("a", copy -> Unattended.commit(copy, "automatic", false));
        assertThat(first.vetoed().toString()).contains("d/f", "did not finish");
        assertThat(box.sh("svn cat $URL/d/f $URL/other")).isEqualTo("newer\n");

        box.sh("fsvs restore -r 2 a");
        fsvs.with("a", copy -> Unattended.commit(copy, "automatic", false));
        assertThat(box.sh("svn cat $URL/d/f $URL/e/f")).isEqualTo("old\nold\n");
    }
}
