package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs the commands of docs/recovery.md, with its /etc, /mnt and server moved into the sandbox. */
class RecoveryPageIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void theCommandsOnThePageDoWhatItSays() throws IOException {
        box.sh("""
                svnadmin create repo; ln -s /bin/true repo/hooks/pre-revprop-change; URL=file://$BOX/repo/hosts/web1
                mkdir -p system/etc/nginx mnt/lost+found; cd system/etc; echo good > nginx/conf; echo shared > exports; fsvs setup .. $URL
                for r in 0 1; do svn -q propset --revprop -r $r svn:date 2026-04-0$((r + 1))T00:00:00.000000Z $URL; done
                echo bad > nginx/conf; echo bad > nginx/extra; rm exports; fsvs commit -m mistake ..
                svn -q propset --revprop -r 2 svn:date 2026-05-02T00:00:00.000000Z $URL
                """);
        String commands = Pattern.compile("```sh\n(.*?)```", Pattern.DOTALL)
                .matcher(Files.readString(Sandbox.PROJECT.resolve("docs/recovery.md")))
                .results()
                .map(block -> block.group(1))
                .collect(Collectors.joining());
        assertThat(commands.lines()).hasSizeGreaterThan(7).allMatch(line -> line.startsWith("fsvs "));
        box.sh(commands.replace(" /etc", " $BOX/system/etc")
                .replace("/mnt", "$BOX/mnt")
                .replace("svn://server", "file://$BOX/repo")
                .replace("fsvs checkout", "env -u FSVS_CONF -u FSVS_WAA fsvs checkout"));
        assertThat(box.sh("cd mnt/etc; grep -r . nginx exports; ls ../var/spool"))
                .isEqualTo("nginx/conf:good\nexports:shared\nfsvs\n");
    }
}
