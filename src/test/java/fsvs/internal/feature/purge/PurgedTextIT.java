package fsvs.internal.feature.purge;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What was purged stays out, and a purge names where its text still is. */
class PurgedTextIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void commitPasswords() {
        box.sh("""
                mkdir -p t/d; cd t
                echo hunter1 > d/pw; echo harmless > d/other; echo one > a
                { seq 40; echo password=hunter2; } > m
                fsvs setup .""");
        box.environment().put("REPO", box.sh("echo -n $BOX/repos/*"));
    }

    private String history() {
        return box.sh("svnadmin dump -q $REPO");
    }

    @Test
    void onlyAnAddOfThePathItselfLetsItThrough() {
        Result result = box.run("""
                cd t; fsvs purge --yes d m
                fsvs commit -m glob *
                fsvs add *
                fsvs add d/other
                fsvs prop-set colour red m; cp m m.bak
                fsvs hook daily .
                mv d e; fsvs hook daily .; mv e d; fsvs add d/other; fsvs hook daily .""").ok();
        assertThat(result.err()).contains("stay out until", "only if it is named alone");
        assertThat(history()).contains("harmless").doesNotContain("hunter");
        box.run("cd t; fsvs cp a m").failsWith("was purged");
        for (String command : List.of("secrets", "verify", "doctor")) {
            assertThat(box.sh("fsvs " + command + " t 2>&1"))
                    .contains("purge", "d/pw")
                    .doesNotContain("d/other");
        }
        box.sh("cd t; fsvs add d; echo later > d/new; fsvs commit -m all");
        assertThat(history()).contains("hunter1", "later").doesNotContain("hunter2");
    }

    @Test
    void aNewHistoryDoesNotGetItEither() {
        box.sh("fsvs purge --yes t/m; rm -r $REPO conf/*/Urls; fsvs setup t; fsvs hook daily t");
        assertThat(history()).contains("hunter1").doesNotContain("hunter2");
    }

    @Test
    void aMirrorFromBeforeIsRecoveredOnlyKnowingly() {
        box.sh("""
                svnadmin create attic
                fsvs mirror add attic file://$BOX/attic --secrets plain t
                for name in usb away late; do fsvs mirror add $name $name --secrets plain t; done
                mkdir drawer; mv away late drawer""");
        assertThat(box.run("fsvs purge --yes t/m").ok().err()).contains("\"away\" has no note");
        box.run("mv drawer/late .; fsvs mirror sync late t").exits(2);
        box.run("rm -r $REPO; fsvs recover drawer/away t").failsWith("before a purge", "t/m", "--undo-purge");
        for (String mirror : List.of("usb", "late", "file://$BOX/attic")) {
            box.run("FSVS_WAA=$BOX/spool2 fsvs recover " + mirror + " elsewhere")
                    .failsWith("--undo-purge");
        }
        assertThat(box.run("fsvs recover --undo-purge usb t").ok().err()).contains("run \"fsvs purge\" again");
        assertThat(history()).contains("hunter2");
        box.sh("fsvs purge --yes t/m; fsvs mirror add new new --secrets plain t");
        assertThat(box.run("fsvs recover new fresh").ok().err()).contains("were purged", "fresh/m");
    }

    @Test
    void otherNamesLinkTargetsAndSavedVersionsAreNamed() {
        box.sh("""
                cd t; mv m new; echo port=25 >> new; ln -s d/pw link; fsvs hook daily .
                cp new a; echo tls=on >> a; fsvs restore a""");
        assertThat(box.sh("fsvs purge t/new t/link"))
                .containsPattern("similar text.*\n  \\S*/t/m\n")
                .containsPattern("link leads.*\n  \\S*/t/d/pw\n")
                .containsPattern("saved versions.*\n  \\S+  \\S*/t/a\n");
    }

    @Test
    void findReadsExtendedAttributes() {
        box.sh("cd t; setfattr -n user.a -v x a; setfattr -n user.note -v 'pw: swordfish' a; fsvs commit -m two");
        assertThat(box.run("echo swordfish | fsvs purge --find t").exits(1).out())
                .contains("Revision 2: the property fsvs:xattrs of " + box.path("t/a"));
    }

    @Test
    void findListsEveryPlaceUntilTheTextIsGone() {
        box.sh("""
                cd t; mv d e; fsvs mv d e; ln -s hunter1 link; fsvs commit -m 'It was hunter1'
                echo changed > e/pw; fsvs commit -m three
                echo hunter1 > a; fsvs restore a; cp -a $REPO $REPO.backup""");
        String find = "echo hunter1 | fsvs purge --find t";
        assertThat(box.run(find).exits(1).out().replace(box.path("t") + "/", "").lines())
                .hasSize(6)
                .contains(
                        "Revision 1: the text of d/pw",
                        "Revision 2: the message",
                        "Revision 2: the text of e/pw",
                        "Revisions 2 to 3: the text of link",
                        "Another repository: " + box.environment().get("REPO") + ".backup")
                .anyMatch(line -> line.matches("Saved version .*: a"));
        assertThat(box.sh("fsvs purge --yes t/e/pw t/link")).contains(".backup");
        box.sh("""
                rm -r $REPO.backup; svnadmin setlog --bypass-hooks $REPO -r 2 <(echo two)
                cd t; fsvs saved expire $(fsvs saved | grep -o '^[0-9T.Z-]*' | head -n 1)""");
        assertThat(box.sh(find)).contains("in no revision");
    }

    @Test
    void theRepositoryKeepsItsOwnersModesAclsAndSettings() {
        String rights = "cd $REPO; getfacl -n . conf db db/revs/0 db/revs/0/1 db/current; cat db/fsfs.conf";
        box.sh("""
                echo '# tuned' >> $REPO/db/fsfs.conf
                chown -R 4711:4712 $REPO; chmod -R g+rX,o= $REPO; chmod g+s $REPO/db
                setfacl -R -m u:4713:rX $REPO""");
        String before = box.sh(rights);
        box.sh("fsvs purge --yes t/m");
        assertThat(box.sh(rights)).isEqualTo(before);
    }

    @Test
    void aFoldNamesItsEndsAndWhyItStops() {
        Result result = box.run("""
                for r in 2 3 4 5; do echo $r > t/a; fsvs commit -qq -m $r t; done
                dated() { svnadmin setrevprop $REPO -r $1 svn:date <(printf $2-01-01T00:00:00.000000Z); }
                dated 1 2015; dated 2 2016; dated 3 2017; dated 4 2024; dated 5 2018
                fsvs purge --before 2020-01-01 t""").ok();
        assertThat(result.out())
                .contains("2 revisions into revision 3", "revision 1 of 2015-01-01", "revision 2 of 2016-01-01");
        assertThat(result.err()).contains("stops before revision 4", "out of order");
    }
}
