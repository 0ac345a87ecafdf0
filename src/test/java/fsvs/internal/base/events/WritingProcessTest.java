package fsvs.internal.base.events;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class WritingProcessTest {
    @Test
    void theUnitIsTheInnermostInSystemdsHierarchy() {
        assertThat(WritingProcess.unitIn("0::/user.slice/user-1000.slice/session-4.scope\n"))
                .isEqualTo("session-4.scope");
        assertThat(WritingProcess.unitIn("0::/user.slice/user@1000.service/app.slice/sync.service/sub\n"))
                .isEqualTo("sync.service");
        assertThat(WritingProcess.unitIn("4:memory:/other.service\n1:name=systemd:/system.slice/cron.service\n0::/\n"))
                .isEqualTo("cron.service");
        assertThat(WritingProcess.unitIn("0::/\n")).isEmpty();
    }

    @Test
    void aProcessThatIsGoneIsUnknown() throws Exception {
        Process process = new ProcessBuilder("/bin/sleep", "60").start();
        assertThat(WritingProcess.of((int) process.pid()).program()).endsWith("/sleep");
        process.destroyForcibly().waitFor();
        assertThat(WritingProcess.of((int) process.pid())).isEqualTo(WritingProcess.UNKNOWN);
        assertThat(WritingProcess.realUserIn("Name:\tx\\nUid:\\t7\nUid:\t4294967294\t0\t0\t0\n"))
                .isEqualTo(-2);
    }
}
