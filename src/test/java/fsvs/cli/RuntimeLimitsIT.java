package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The runtime starts under a limit on address space, and when it fails it neither looks like "differences" nor leaves a file. */
class RuntimeLimitsIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @BeforeEach
    void oneCopy() {
        new Library(box).checkout("t", box.repository());
    }

    @Test
    void commandsRunUnderALimitAndKeepTheirStatus() {
        box.sh("cd t; seq 1500 | split -l 1 -a 4; ulimit -v 1200000; fsvs ci -qq -m m; rm *; fsvs revert -qq -R .");
        Result differences = box.run("echo > t/xaaaa; ulimit -v 2000000; fsvs st -o stop_change=yes t");
        assertThat(differences.exits(1).err()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ulimit -v 500000",
                "ulimit -v 2000000; export FSVS_JAVA_OPTIONS=-Xmx4g",
                "ulimit -d 30000",
                "export FSVS_JAVA_OPTIONS=-XX:NoSuchOption"
            })
    void aRuntimeThatCannotStartIsAnError(String limit) {
        Result result = box.run("cd t; ulimit -S -c hard; " + limit + "; fsvs st -o password=secret");
        assertThat(result.exits(2).out()).isEmpty();
        assertThat(result.err()).contains("fsvs").doesNotContain("secret");
        assertThat(box.sh("ls -A t .tmp | xargs")).isEqualTo(".tmp: t:\n");
    }

    @Test
    void aCrashLeavesNoFileAndHelpersGetTheUsersPreloads() {
        Result result = box.run("""
                cd t
                ulimit -S -c hard
                printf '#!/bin/sh\\necho "[$LD_PRELOAD]" >&2; kill -SEGV $PPID; sleep 5\\n' > ../editor
                chmod +x ../editor; LD_PRELOAD=libm.so.6 EDITOR="exec $BOX/editor" fsvs ci -o password=secret""");
        assertThat(result.exits(2).err()).contains("[libm.so.6]", "runtime of fsvs failed");
        assertThat(box.sh("ls -A t")).isEmpty();
    }
}
