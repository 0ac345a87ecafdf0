package fsvs.internal.feature.trial;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TrialIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** A service whose reload copies app/conf to "running", and fails on the word "fatal". */
    @BeforeEach
    void aTreeWithAService() {
        box.repository();
        box.sh("""
                mkdir -p a/app/old conf/validators
                echo ok >a/app/conf; echo 1 >a/app/old/f; echo 1 >a/app/retyped; echo 1 >a/other
                cat >conf/validators/app <<END
                path ./app/**
                validate ! grep -r bad app
                reload cp app/conf $BOX/running; ! grep fatal app/conf
                END
                echo "notify=cat >>$BOX/notified" >conf/config
                fsvs setup -q --secrets plain a $URL
                """);
    }

    private void awaitTheEnd() {
        box.await("test -z \"$(find spool -name trial)\"");
    }

    @Test
    void withoutRepositoryOrLockEverythingGoesBackAndCanBeTriedAgain() {
        box.sh("""
                cp -a a before; cd a/app
                echo risky >conf; chown 7:7 conf; rm -r old retyped
                mkdir -p new/empty retyped; echo 2 >retyped/f; ln -s conf new/link
                """);
        assertThat(box.run("fsvs try --for 1h a").ok().rows())
                .contains(" changed a/app/conf", " deleted a/app/old/f", " new a/app/new/link", "app: reloaded");
        assertThat(box.sh("cat running; fsvs status a; fsvs doctor a || :"))
                .startsWith("risky")
                .containsPattern("(?s)On trial: 8 changes, with (1h|59m).*trial.*On trial");
        box.sh("""
                echo edited >>a/app/conf
                cp -a a tried
                echo 2 >a/other
                fsvs hook daily a
                touch -r before/other a/other""");
        assertThat(box.sh("svn cat $URL/other $URL/app/conf")).isEqualTo("2\nok\n");

        box.sh("mv repo away; flock $(find spool -name lock) fsvs try --abort a; mv away repo");
        assertThat(box.differences("before/app", "a/app")).isEmpty();
        assertThat(box.sh("cat running notified"))
                .startsWith("ok\n")
                .contains("was taken back", "/app/old/f", "--again");

        box.sh("fsvs try --again a; fsvs try --confirm a");
        assertThat(box.sh("diff -r --no-dereference tried/app a/app; stat -c %u a/app/conf; cat running"))
                .isEqualTo("7\nrisky\nedited\n");
    }

    @Test
    void repeatingAnAttemptSaysWhereTheEditsThatItReplacesAreSaved() {
        box.sh("echo risky >a/app/conf; fsvs try a; fsvs try --abort a");
        assertThat(box.run("fsvs try --again a; fsvs try --abort a").ok().err()).doesNotContain("has replaced");
        String told = box.run("echo later >a/app/conf; fsvs try --again a; fsvs try --confirm a")
                .ok()
                .err();
        String folder = told.replaceFirst("(?s).*They are saved in (\\S+).*", "$1");
        assertThat(told).contains("has replaced edits");
        assertThat(box.sh("cat a/app/conf " + folder + "/app/conf")).isEqualTo("risky\nlater\n");
    }

    @Test
    void aCommitConfirmsWhatItTakesAndNothingIfItFails() {
        box.sh("""
                echo risky >a/app/conf; echo 2 >a/other
                fsvs try a
                printf '#!/bin/sh\\nexit 1\\n' >repo/hooks/pre-commit; chmod +x repo/hooks/pre-commit
                """);
        box.run("fsvs commit -m no a").failsWith("pre-commit");
        assertThat(box.run("rm repo/hooks/pre-commit; fsvs commit -m part a/other")
                        .ok()
                        .err())
                .contains("still on trial", "app/conf");
        Result lost = box.run("EDITOR='fsvs try --abort a; echo message >' fsvs commit a");
        lost.failsWith("The trial was taken back before this commit could confirm it");
        assertThat(box.sh("cat a/app/conf a/other; svnlook youngest repo")).isEqualTo("ok\n2\n3\n");
    }

    @Test
    void whatFailsToValidateIsNotReloadedAndWhatFailsToReloadGoesBack() {
        box.run("echo bad >a/app/conf; fsvs try a").exits(1);
        assertThat(box.path("running")).doesNotExist();
        assertThat(box.run("echo fatal >a/app/conf; fsvs try a").exits(1).err())
                .contains("because the reload of app failed");
        assertThat(box.sh("cat a/app/conf running; fsvs saved show a/app/conf; fsvs status a"))
                .isEqualTo("ok\nok\nfatal\n");
        box.run("fsvs try a").failsWith("nothing to try");
    }

    @Test
    void whatTheWatcherHasCommittedIsTriedUntilAPersonCommitsIt() {
        box.sh("""
                echo risky >a/app/conf
                rm -r a/app/old
                fsvs _commit-share --by=-1 a
                test "$(svn cat $URL/app/conf)" = risky""");
        assertThat(box.run("fsvs try --for 1s a").ok().rows()).contains(" changed a/app/conf", " deleted a/app/old/f");
        awaitTheEnd();
        assertThat(box.sh("cat running a/app/old/f")).isEqualTo("ok\n1\n");
        box.run("fsvs commit -m late a").failsWith("taken back before this commit");

        assertThat(box.run("fsvs try --again a; fsvs commit -m keep a").ok().err())
                .contains("has confirmed the trial");
        box.run("fsvs try a").failsWith("nothing to try");
    }

    @Test
    void aFileThatComesBackKeepsItsCommitPipe() {
        box.sh("""
                echo 'tr a-z n-za-m' >conf/Pipes
                svn -q checkout $URL other; cd other
                echo frperg >piped; svn -q add piped
                for pipe in commit update; do svn -q propset fsvs:$pipe-pipe 'tr a-z n-za-m' piped; done
                svn -q commit -m add; cd ..
                fsvs update -q a; rm a/piped; fsvs _commit-share --by=-1 a
                fsvs try a; fsvs try --abort a; fsvs commit -m back a
                """);
        assertThat(box.sh("cat a/piped; svn cat $URL/piped")).isEqualTo("secret\nfrperg\n");
    }

    @Test
    void aPurgeWaitsForTheTrialWhoseTextsItsSearchFinds() {
        box.sh("mkdir own; echo hunter1 >own/f; fsvs setup -q own; echo other >own/f; fsvs try own");
        assertThat(box.run("echo hunter1 | fsvs purge --find own").exits(1).out())
                .contains("/trial-texts/");
        box.run("fsvs purge --yes own/f").failsWith("A trial is running");
    }

    @Test
    void aSecretIsTriedOnlyIfItsOldTextCanBeHad() {
        box.sh("""
                age-keygen -o key 2>/dev/null
                (umask 077; echo one >a/secret)
                fsvs setup -q --secrets "encrypt=$(age-keygen -y key)" a
                fsvs commit -q -m secret a
                echo two >a/secret
                """);
        box.run("fsvs try a").failsWith("a/secret", "age_identity");
        assertThat(box.sh("fsvs try -q -o age_identity=key a; rm key; fsvs try --abort a >/dev/null; cat a/secret"))
                .isEqualTo("one\n");
        box.run("fsvs setup -q --secrets skip a; (umask 077; echo 1 >a/app/left-out); fsvs try a")
                .failsWith("left-out", "secret that commits leave out");
    }
}
