package fsvs.install;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.disk.Disk;
import fsvs.posix.Host;
import fsvs.testing.Sandbox;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.time.Instant;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What goes wrong while other threads write reaches the caller, and harms nothing. */
class ParallelInstallerIT {
    private static final int FILES = 3000;

    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** Installs files that each hold their own name; {@code source} gives the text that arrives for a name. */
    private Installer.Outcome install(UnaryOperator<String> source) {
        box.sh("mkdir -p tree");
        Metadata metadata = new Metadata(0644, Host.uid(), Host.gid(), Instant.EPOCH);
        try (Disk disk = new Disk(box.path("tree").toString(), Fidelity.FULL)) {
            List<Step> steps = IntStream.range(1000, 1000 + FILES)
                    .mapToObj(Integer::toString)
                    .map(name -> new Entry(TreePath.of(name), new Content.File(Md5.of(name.getBytes(UTF_8))), metadata))
                    .<Step>map(entry -> new Step.Put(entry, disk.find(entry.path()), true))
                    .toList();
            return Installer.applyStandalone(
                    disk,
                    Monitor.SILENT,
                    () -> steps,
                    ContentSource.reading(path -> new ByteArrayInputStream(
                            source.apply(path.toString()).getBytes(UTF_8))));
        }
    }

    private String filesThatDoNotHoldTheirName() {
        return box.sh("cd tree; find . -type f -empty; grep -r '' | grep -v '^\\(.*\\):\\1$' || true");
    }

    @Test
    void aFileThatAppearsMeanwhileIsKept() {
        Installer.Outcome outcome =
                install(name -> name.equals("1500") ? box.sh("echo mine > tree/1500") + name : name);
        assertThat(outcome.done()).hasSize(FILES - 1).doesNotContainKey(TreePath.of("1500"));
        assertThat(filesThatDoNotHoldTheirName()).isEqualTo("1500:mine\n");
    }

    @Test
    void wrongBytesAreNeverInstalled() {
        assertThatThrownBy(() -> install(name -> name.equals("1500") ? "garbled" : name))
                .isInstanceOf(Failure.class)
                .hasMessageContainingAll("./1500", "MD5");
        assertThat(filesThatDoNotHoldTheirName()).isEmpty();
    }

    @Test
    void noOldFileIsReplacedOnceANewOneHasFailed() {
        box.sh("mkdir tree; echo old > tree/3999");
        assertThatThrownBy(() -> install(name -> name.equals("3998") ? "garbled" : name))
                .hasMessageContaining("./3998");
        assertThat(filesThatDoNotHoldTheirName()).isEqualTo("3999:old\n");
    }

    @Test
    void runningOutOfMemoryLeavesNoTemporary() {
        box.sh("mkdir tree; echo old > tree/1000");
        assertThatThrownBy(() -> install(name -> {
                    if (name.equals("1001")) {
                        throw new OutOfMemoryError();
                    }
                    return name;
                }))
                .isInstanceOf(OutOfMemoryError.class);
        assertThat(box.sh("ls -A tree; cat tree/1000")).isEqualTo("1000\nold\n");
    }

    @Test
    void aFailingSourceWaitsForTheParcelThatIsBeingWritten() {
        assertThatThrownBy(() -> install(name -> {
                    if (name.equals("3050")) {
                        throw new Failure("cut off");
                    }
                    return name;
                }))
                .hasMessage("cut off");
        assertThat(box.sh("ls -A tree | wc -l")).isEqualTo("2048\n");
        assertThat(filesThatDoNotHoldTheirName()).isEmpty();
    }
}
