package fsvs.scan;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Proc, sysfs and their like are never entered, and what they hide is not taken for deleted. */
class KernelMountsIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void aWorkingCopyKeepsTheMountPointsAndWhatTheyHide() {
        box.repository();
        box.sh("mkdir -p t/proc t/sys; cd t; echo 1 | tee proc/hidden proc/unwanted; fsvs urls $URL; fsvs ci -qq -m 1");
        Result result = box.withMounts("""
                cd t; mkdir pts; mount -t proc p proc; mount -t sysfs s sys; mount -t devpts d pts
                fsvs unversion -qq proc/unwanted; fsvs ci -qq -m 2 2>/dev/null; fsvs status -C; fsvs verify -qq .
                svn ls -R $URL; svn propget svn:unix-mode $URL/proc""").ok();
        assertThat(result.lines()).containsExactly("proc/", "proc/hidden", "pts/", "sys/", "0755");
    }

    @Test
    void theCommandsWithoutARepositoryStayOutToo() {
        box.sh("""
                mkdir -p t/proc; echo 1 > t/proc/hidden; touch db
                fsvs manifest write -qq t before; fsvs replica updatedb -r t db >/dev/null""");
        Result result = box.withMounts("""
                mount -t proc p t/proc
                fsvs manifest verify -qq before t; fsvs replica updatedb -r t db | grep proc/ || true""").ok();
        assertThat(result.out()).isEmpty();
    }
}
