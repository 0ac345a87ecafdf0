package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What makes the image start quickly is in use, and none of it is needed. */
class ImageIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @BeforeEach
    void oneCopy() {
        Library fsvs = new Library(box);
        fsvs.checkout("a", box.repository());
        box.sh("echo old > a/f");
        fsvs.commit("a");
        box.sh("echo newer > a/f");
    }

    @ParameterizedTest
    @ValueSource(strings = {"status a", "info a/f"})
    void aLocalCommandStartsFromItsCacheWithoutSvnKitOrTheForeignLinker(String command) {
        box.sh("FSVS_JAVA_OPTIONS=-Xlog:class+load:file=$BOX/loaded fsvs " + command);
        assertThat(box.sh("cat loaded"))
                .contains(
                        "fsvs.posix.JniCalls source: shared objects file",
                        "picocli.CommandLine source: shared objects file")
                .doesNotContain("org.tmatesoft", "jdk.internal.foreign.abi.DowncallLinker", "Help$TextTable")
                .doesNotContainPattern("fsvs\\.cli\\.(?!changes|command|output)[a-z]")
                .doesNotContainPattern("source: file:");
    }

    @ParameterizedTest
    @CsvSource({
        "fsvs st a, true",
        "fsvs st -C -C a, false",
        "fsvs st -vCC a, false",
        "fsvs st -o change_check=full a, false",
        "FSVS_CHANGE_CHECK=full fsvs st a, false",
        "fsvs diff a, false"
    })
    void onlyShortCommandsGoWithoutTheOptimisingCompiler(String command, boolean without) {
        String flags = box.sh("export FSVS_JAVA_OPTIONS=-XX:+PrintCommandLineFlags; " + command + " 2>&1");
        assertThat(flags).contains("-XX:+UseSerialGC");
        assertThat(flags.contains("TieredStopAtLevel=1")).isEqualTo(without);
    }

    /** To open one costs a tenth of a status of /etc. */
    @Test
    void aStatusOfManyEntriesOpensNoJar() {
        box.sh("mkdir many; cd many; seq 1500 | xargs touch; fsvs setup .");
        assertThat(box.sh("strace -fqq -e trace=openat -o trace fsvs status -q many; cat trace"))
                .contains("local.aot")
                .doesNotContain(".jar");
    }

    @Test
    void theClassesThatLogInToAServerComeFromTheCache() {
        box.sh("mkdir b; cd b; FSVS_JAVA_OPTIONS=-Xlog:class+load:file=$BOX/loaded fsvs export svn://127.0.0.1:"
                + Servers.svnserve(box) + "/trunk");
        assertThat(box.sh("cat loaded")).contains("SVNSaslAuthenticator source: shared objects file");
    }

    @ParameterizedTest
    @ValueSource(strings = {"touch -d yesterday lib/fsvs.jar", "rm lib/*.aot", "rm runtime/lib/libfsvs-gate.so"})
    void aStaleOrMissingPartIsPassedOverInSilence(String damage) {
        box.sh("cp -a $PROJECT/target/fsvs image; cd image; " + damage);
        Result result = box.run("""
                image/bin/fsvs status -f text a; image/bin/fsvs commit -qq -m m a
                image/bin/fsvs status a; svn cat $URL/f""").ok();
        assertThat(result.rows()).containsExactly(".mC. 6 a/f", "newer");
        assertThat(result.err()).isEmpty();
        box.run("image/bin/fsvs commit -F missing a").failsWith("missing");
    }
}
