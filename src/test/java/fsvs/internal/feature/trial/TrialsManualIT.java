package fsvs.internal.feature.trial;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TrialsManualIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void theCommandsOfThePageWorkInOrder() throws IOException {
        Files.writeString(
                box.path("page"),
                String.join("", ManualPage.commands("trials.md").values()));
        Result result = box.withMounts("""
                mkdir -p etc/ssh
                cp /etc/passwd /etc/group etc/
                cp -a /etc/alternatives etc/
                ssh-keygen -q -t ed25519 -N '' -f etc/ssh/ssh_host_ed25519_key
                echo 'HostKey /etc/ssh/ssh_host_ed25519_key' >etc/ssh/sshd_config
                mount -t tmpfs none /run
                mount --bind etc /etc
                export FSVS_CONF=/etc/fsvs
                mkdir -p /etc/fsvs/validators
                for other in accounts apache fstab sudo systemd cron nftables nginx postfix; do
                    touch /etc/fsvs/validators/$other
                done
                fsvs setup -q --no-hooks /etc
                bash -e page
                """).ok();
        assertThat(result.out())
                .contains("sshd: ok", "backup: ok", "On trial: 1 change, with 1", "The trial is confirmed");
        assertThat(box.sh("tail -n 2 etc/ssh/sshd_config")).isEqualTo("PasswordAuthentication no\nMaxAuthTries 2\n");
    }
}
