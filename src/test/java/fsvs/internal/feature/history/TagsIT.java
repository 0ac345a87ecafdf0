package fsvs.internal.feature.history;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TagsIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void commitTwoVersions() {
        box.repository();
        box.sh("""
                mkdir t
                cd t
                fsvs urls $URL
                echo old > f
                fsvs ci -qqm old
                fsvs tag -q v1.0
                echo new > f
                fsvs ci -qqm new""");
    }

    @Test
    void aTagWorksWhereverARevisionDoesAndDisturbsNothing() {
        assertThat(box.run("""
                        mkdir co ex c
                        fsvs checkout -qq -r v1.0 co $URL
                        (cd ex; fsvs export -qq -r v1.0 $URL)
                        cat co/f ex/f
                        cd t
                        fsvs cat -r v1.0 f
                        fsvs tag -q latest
                        fsvs log --oneline -r v1.0:latest f | cut -c 1-2
                        fsvs show --oneline | grep -o new$
                        fsvs status; fsvs remote-status -qq; fsvs verify -qq; fsvs pl . | grep -c tags || true
                        chmod 750 .; fsvs ci -qqm root; fsvs tag | cut -d ' ' -f 1; fsvs restore -qq -r v1.0 f; cat f
                        cd ../c; cfsvs checkout $URL > /dev/null; cat f""").ok().lines())
                .containsExactly("old", "old", "old", "r2", "r4", "new", "new", "0", "latest", "v1.0", "old", "new");
        box.run("cd t; fsvs tag v1.0").failsWith("exists already");
        box.run("cd t; fsvs tag r7").failsWith("cannot be a tag");
        box.run("cd t; fsvs tag v2 3").failsWith("-r");
        box.run("cd t; fsvs tag --delete v1.0; fsvs cat -r v1.0 f").failsWith("no such tag");
    }

    @Test
    void aTagKeepsItsMeaningInARenumberedCopyOrIsRefused() {
        box.sh("""
                svnadmin create other
                svn -q mkdir -m shift file://$BOX/other/x
                svnadmin dump -q repo | svnadmin load -q other
                mkdir c; fsvs checkout -qq -r v1.0 c file://$BOX/other/trunk; grep old c/f; cd c; fsvs tag | grep ' r3 '
                echo 1 > ../id; svnadmin setrevprop ../other -r 3 fsvs:commit-id ../id; mkdir ../d""");
        box.run("fsvs checkout -r v1.0 d file://$BOX/other/trunk").failsWith("no longer has");
    }

    @Test
    void aTagOfAnEmptyCommitSurvivesSvnsync() {
        assertThat(box.sh("""
                cd t
                fsvs ci -qqm empty
                fsvs tag -q empty
                fsvs tag | grep -c 'empty  r5 '
                cd ..
                svnadmin create copy
                ln -s /bin/true copy/hooks/pre-revprop-change
                svnsync -q init file://$BOX/copy file://$BOX/repo; svnsync -q sync file://$BOX/copy
                mkdir c; fsvs checkout -qq -r empty c file://$BOX/copy/trunk; cat c/f""")).isEqualTo("1\nnew\n");
    }

    @Test
    void tagsThatAreSetAtOnceAreAllKept() {
        assertThat(box.run("cd t; for n in a b c; do $EXECUTABLE tag -q $n & done; wait; fsvs tag | cut -d ' ' -f 1")
                        .lines())
                .containsExactly("a", "b", "c", "v1.0");
    }

    @Test
    void severalUrlsAreOneHistory() {
        box.sh("""
                svnadmin create hosts; svn -q mkdir -m host file://$BOX/hosts/web; mkdir h; cd h
                fsvs urls name:host,prio:10,file://$BOX/hosts/web name:base,prio:20,ro:1,$URL; fsvs update -qq
                export FSVS_COMMIT_TO=host; echo own > own; fsvs ci -qqm own; fsvs tag -q joined
                echo override >> f
                fsvs ci -qqm override
                unset FSVS_COMMIT_TO
                cd ../t
                echo g > g
                fsvs ci -qqm base
                cd ../h
                fsvs update -qq""");
        assertThat(box.run("""
                cd h
                fsvs log --oneline -n 3 | cut -d ' ' -f 1,2
                fsvs ls
                fsvs ls -r joined
                fsvs cat -r v1.0 f""").ok().lines())
                .containsExactly("r5 (base)", "r4 (host)", "r3 (host)", "f", "g", "own", "f", "own", "old");
        assertThat(box.sh("cd h; fsvs show -u host 4")).endsWith("@@ -1 +1,2 @@\n new\n+override\n");
        box.run("cd h; fsvs undo 4").failsWith("more than one URL");
        assertThat(box.sh("cd h; fsvs undo -qq -u host 4; cat f")).isEqualTo("new\n");
    }
}
