package fsvs.internal.engine.validation;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ValidateIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** The validator reads the tree by its absolute path, wants app/conf, and writes into the tree. */
    @BeforeEach
    void aTreeWithAValidator() {
        box.repository();
        box.sh("""
                mkdir -p a/app conf/validators
                echo ok >a/app/conf
                cat >conf/validators/app <<'END'
                path ./app/**
                validate ! grep -r bad "$FSVS_WC_ROOT/app"
                validate ls app/conf >/dev/null
                END
                fsvs setup -q --secrets plain a $URL
                """);
    }

    @Test
    void validateTellsNewFailuresFromOldOnesAndEndsOneThatHangs() {
        box.sh("echo bad >a/app/one; echo 1 >a/other");
        assertThat(box.run("fsvs validate a").exits(1).lines())
                .containsExactly(
                        "app: FAILED", "    " + box.path("a/app/one") + ":bad", "No validator covers:", "    a/other");
        box.sh("fsvs commit -q -m bad a; echo fine >>a/app/conf");
        assertThat(box.run("fsvs validate --json a").exits(1).out()).contains("\"verdict\":\"old_failure\"");
        box.sh("printf 'path ./app/conf\\nvalidate echo waiting; sleep 600\\n' >conf/validators/app");
        assertThat(box.run("fsvs validate -o validate_timeout=1 a").exits(1).out())
                .contains("app: FAILED\n    waiting\n    It was ended after 1 s");
    }

    @Test
    void noCommandWritesAResultThatFails() {
        box.sh("""
                mkdir b; fsvs checkout -q b $URL
                echo bad >a/app/conf; fsvs commit -q -m r3 a
                echo mine >b/app/conf
                cp -a b b.before
                """);
        assertThat(box.run("fsvs update --validate -o conflict=merge b")
                        .exits(1)
                        .err())
                .contains("app/conf:bad", "nothing was changed");
        assertThat(box.differences("b.before", "b")).isEmpty();

        box.sh("echo ok >a/app/conf; cp -a a a.before");
        box.run("fsvs revert -o validate=yes a/app/conf").exits(1);
        box.sh("fsvs commit -q -m r4 a");
        box.run("fsvs undo --validate 4 a").exits(1);
        assertThat(box.run("fsvs restore --validate --delete -r 1 a").exits(1).err())
                .contains("app/conf", "No such file");
        assertThat(box.differences("a.before", "a")).isEmpty();
        assertThat(box.sh("fsvs status a; ls -A .tmp")).isEmpty();
    }

    @Test
    void theCandidateIncludesInnerMountsAndWhatAValidatorWritesIsLost() {
        Result result = box.withMounts("""
                mkdir 'a/app/in,ner' a/app/same
                mount -t tmpfs none 'a/app/in,ner'; mount -t tmpfs none a/app/same
                echo 1 >'a/app/in,ner/f'; echo 2 >a/app/same/f; echo 3 >outside; touch a/app/bound
                mount --bind outside a/app/bound
                fsvs commit -q -m r3 a
                echo x | tee 'a/app/in,ner/f' 'a/app/in,ner/new' a/app/bound >/dev/null; chmod 600 a/app/conf
                cat >conf/validators/app <<EOF
                path ./app/**
                validate { cat app/in,ner/* app/same/f app/bound app/conf; stat -c %a app/conf; } >$BOX/seen; touch litter
                EOF
                fsvs restore -q --validate --delete a/app
                cat seen; ls a
                """).ok();
        assertThat(result.lines()).endsWith("1", "2", "3", "ok", "644", "app");
    }

    @Test
    void theStoredSampleOfTheWatchersCommitsKeepsOpening() {
        box.sh("cp $PROJECT/spool-layout/samples/1-trial/unconfirmed $(dirname $(find spool -name dir))");
        assertThat(box.run("fsvs try -n a").ok().rows()).contains(" deleted a/conf");
    }

    @Test
    void withoutAPrivateMountItRefuses() {
        box.sh("echo other >a/app/conf");
        box.run("setpriv --bounding-set -sys_admin fsvs revert --validate a/app/conf")
                .failsWith("private view");
        assertThat(box.sh("cat a/app/conf")).isEqualTo("other\n");
    }

    @Test
    void aValidatorFromTheRepositoryIsNeitherInstalledNorRun() {
        box.sh("""
                mkdir b; fsvs checkout -q b $URL
                mv conf b/conf
                mkdir -p conf a/conf/validators; cp -a b/conf/. conf/
                printf 'path ./**\\nvalidate touch %s/ran\\n' $BOX >a/conf/validators/foreign
                fsvs commit -q -m foreign a
                """);
        box.environment().put("FSVS_CONF", box.path("b/conf").toString());
        assertThat(box.run("fsvs update --validate b").err())
                .contains("Passed over these settings", "validators/foreign");
        box.sh("fsvs validate --all b; test ! -e ran");
    }
}
