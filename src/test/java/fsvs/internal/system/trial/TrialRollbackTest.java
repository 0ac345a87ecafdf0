package fsvs.internal.system.trial;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.system.services.CommandPlace;
import fsvs.internal.system.services.ServiceReload;
import fsvs.posix.HostFiles;
import fsvs.testing.Sandbox;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TrialRollbackTest {
    private static final TreePath CONF = TreePath.of("conf");

    @TempDir
    Path folder;

    private TrialFiles files;

    /** A trial of "conf", from "old" to "tried". Its reload copies that file to "running". */
    private Trial aTrial(Duration left) throws IOException {
        Path tree = Files.createDirectories(folder.resolve("tree"));
        files = new TrialFiles(Files.createDirectories(folder.resolve("spool")).toString());
        try (Disk disk = new Disk(tree.toString(), Fidelity.BASIC)) {
            Files.writeString(tree.resolve("conf"), "old");
            Entry old = disk.find(CONF).entry();
            assertThat(files.storeOldText(old, out -> Streams.write(out, OsText.encode("not it"))))
                    .isFalse();
            assertThat(files.storeOldText(old, out -> Streams.write(out, OsText.encode("old"))))
                    .isTrue();
            Files.writeString(tree.resolve("conf"), "tried");
            Found tried = disk.find(CONF);
            // No logger is on this path, so the test stays out of the system log.
            CommandPlace place =
                    new CommandPlace(tree.toString(), "", Map.of("PATH", folder.toString()), Duration.ofMinutes(1));
            ServiceReload reload = new ServiceReload("app", List.of("/bin/cp conf ../running"), List.of(), List.of());
            return new Trial(
                    "id",
                    Trial.Phase.RUNNING,
                    "",
                    Trial.Deadline.after(left),
                    List.of(new Trial.TriedChange(CONF, old, tried.entry())),
                    List.of(),
                    files.save(disk, List.of(tried)),
                    new Trial.Setting(place, Fidelity.BASIC, List.of(reload), ""));
        }
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            # phase,         on disk, attempt, saves
            RUNNING,         tried,   tried,   1
            RUNNING,         edited,  edited,  2
            RUNNING,         old,     tried,   1
            RESTORING_FILES, tried,   tried,   1
            RESTORING_FILES, old,     tried,   1
            RESTORING_FILES, edited,  tried,   2
            """)
    void fromEachPhaseItEndsOldAndLosesNoText(Trial.Phase phase, String onDisk, String attempt, int saves)
            throws IOException {
        Trial trial = aTrial(Duration.ZERO).in(phase, "");
        files.store(trial);
        Files.writeString(folder.resolve("tree/conf"), onDisk);

        assertThat(new TrialRollback(files).ifDue()).isPresent();

        assertThat(folder.resolve("tree/conf")).hasContent("old");
        assertThat(folder.resolve("running")).hasContent("old");
        assertThat(Path.of(files.saveFolder(files.attempt().save()), "conf")).hasContent(attempt);
        assertThat(HostFiles.list(files.file("saved"))).hasSize(saves);
        assertThat(files.trial()).isNull();
        assertThat(folder.resolve("spool/trial-texts")).doesNotExist();
    }

    @Test
    void aTrialWithTimeLeftIsDueOnlyInAnotherBoot() throws IOException {
        Trial trial = aTrial(Duration.ofHours(1));
        files.store(trial);
        assertThat(new TrialRollback(files).ifDue()).isEmpty();
        assertThat(folder.resolve("tree/conf")).hasContent("tried");
        files.store(trial.until(new Trial.Deadline("another", trial.deadline().nanos())));
        assertThat(new TrialRollback(files).ifDue()).isPresent();
    }

    @Test
    void theStoredSamplesKeepOpening() {
        TrialFiles sample = new TrialFiles(Sandbox.PROJECT + "/spool-layout/samples/1-trial");
        Trial trial = sample.trial();
        assertThat(trial.root()).isEqualTo("/srv/shop");
        assertThat(trial.setting().reloads())
                .containsExactly(new ServiceReload("shop", List.of("true"), List.of(), List.of()));
        assertThat(trial.changes().getFirst().old().content())
                .isEqualTo(new Content.File(Md5.of(OsText.encode("old\n"))));
        assertThat(sample.attempt().changes()).isEqualTo(trial.changes());
    }
}
