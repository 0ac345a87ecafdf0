package fsvs.posix.events;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class ActorTest {
    @Test
    void theUnitIsTheInnermostInSystemdsHierarchy() {
        assertThat(Actor.unitIn("0::/user.slice/user-1000.slice/session-4.scope\n"))
                .isEqualTo("session-4.scope");
        assertThat(Actor.unitIn("0::/user.slice/user@1000.service/app.slice/sync.service/sub\n"))
                .isEqualTo("sync.service");
        assertThat(Actor.unitIn("4:memory:/other.service\n1:name=systemd:/system.slice/cron.service\n0::/\n"))
                .isEqualTo("cron.service");
        assertThat(Actor.unitIn("0::/\n")).isEmpty();
    }

    @Test
    void aProcessThatIsGoneIsUnknown() throws Exception {
        Process process = new ProcessBuilder("/bin/sleep", "60").start();
        assertThat(Actor.of((int) process.pid()).program()).endsWith("/sleep");
        process.destroyForcibly().waitFor();
        assertThat(Actor.of((int) process.pid())).isEqualTo(Actor.UNKNOWN);
        assertThat(Actor.realUserIn("Name:\tx\\nUid:\\t7\nUid:\t4294967294\t0\t0\t0\n"))
                .isEqualTo(-2);
    }
}
