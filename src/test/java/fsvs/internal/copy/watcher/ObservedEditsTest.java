package fsvs.internal.copy.watcher;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.base.events.WritingProcess;
import fsvs.posix.Accounts;
import fsvs.posix.Stat;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.testing.Sandbox;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ObservedEditsTest {
    private static final WritingProcess ALICE = new WritingProcess(1000, true, "/usr/bin/vim", "session-4.scope");
    private static final WritingProcess CRON = new WritingProcess(0, false, "/usr/bin/sed", "cron.service");
    private static final Accounts.Names USERS = Accounts.ofFiles(
                    "root:x:0:\nalice:x:1000:\n".getBytes(UTF_8), new byte[0])
            .users();

    private static ObservedEdit at(WritingProcess actor, long second) {
        return new ObservedEdit(actor, Instant.ofEpochSecond(second), false);
    }

    private static Stat changedAt(long second) {
        return new Stat(0100644, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, Instant.EPOCH, Instant.ofEpochSecond(second));
    }

    @Test
    void aWriteThatWasNotSeenIsByAnUnknown() {
        TreePath path = TreePath.of("d/f");
        ObservedEdits seen = new ObservedEdits(Map.of(path, List.of(at(CRON, 5), at(ALICE, 7))), Set.of());
        assertThat(seen.actorsOf(Tracked.gap(path), changedAt(7))).containsExactly(CRON, ALICE);
        assertThat(seen.actorsOf(Tracked.gap(path), changedAt(8))).containsExactly(CRON, ALICE, WritingProcess.UNKNOWN);
        assertThat(seen.actorsOf(Tracked.gap(TreePath.of("d/g")), changedAt(1)))
                .containsExactly(WritingProcess.UNKNOWN);
    }

    @Test
    void onlyAMoveOfADirectorySpeaksForWhatItHolds() {
        ObservedEdits seen = new ObservedEdits(
                Map.of(
                        TreePath.of("moved"),
                        List.of(new ObservedEdit(ALICE, Instant.ofEpochSecond(5), true)),
                        TreePath.of("made"),
                        List.of(at(ALICE, 5))),
                Set.of());
        assertThat(seen.actorsOf(Tracked.gap(TreePath.of("moved/d/f")), changedAt(1)))
                .containsExactly(ALICE);
        assertThat(seen.actorsOf(Tracked.gap(TreePath.of("made/f")), changedAt(1)))
                .containsExactly(WritingProcess.UNKNOWN);
    }

    @Test
    void versionOneOpensAndADamagedFileIsNone(@TempDir Path folder) throws IOException {
        Spool sample = new Spool(
                "/etc",
                path -> Sandbox.PROJECT.resolve("spool-layout/samples/watch-1").toString());
        assertThat(ObservedEdits.stored(sample).byPath().get(TreePath.of("hosts")))
                .map(sighting -> EditorsMessage.describe(USERS, List.of(sighting.actor())))
                .containsExactly("alice with /usr/bin/sleep");
        Files.writeString(folder.resolve("sightings"), "garbage");
        assertThat(ObservedEdits.stored(new Spool("/etc", path -> folder.toString()))
                        .byPath())
                .isEmpty();
    }

    /** Names and programs are whatever a user has called them. */
    @Property(seed = "22")
    void aMessageGivesBackWhoChangedEachPath(@ForAll("texts") String name, @ForAll("texts") String program) {
        TreePath odd = TreePath.of("x" + name);
        TreePath plain = TreePath.of("plain");
        WritingProcess writer = new WritingProcess(1000, true, "/" + program, "");
        ObservedEdits seen =
                new ObservedEdits(Map.of(odd, List.of(at(writer, 1)), plain, List.of(at(CRON, 1))), Set.of());
        EditorsMessage attribution = new EditorsMessage(
                USERS,
                Stream.of(odd, plain)
                        .map(path -> new Change(Tracked.gap(path), null, Set.of(Delta.DELETED), null))
                        .toList(),
                seen);
        String message = attribution.subject(1000) + "\n\n" + attribution.paragraphs();
        assertThat(message.lines()).hasSize(7);
        assertThat(EditorsMessage.in(message, odd)).contains(EditorsMessage.describe(USERS, List.of(writer)));
        assertThat(EditorsMessage.in(message, odd).flatMap(EditorsMessage::lastPersonIn))
                .contains("alice");
        assertThat(EditorsMessage.in(message, plain)).contains("root (no login) with /usr/bin/sed in cron.service");
        assertThat(EditorsMessage.in(message, TreePath.of("other"))).isEmpty();
        assertThat(ObservedEdits.decode(
                        new Decoder(ByteBuffer.wrap(seen.encode(new Encoder()).toArray()), 0)))
                .isEqualTo(seen);
    }

    @Provide
    Arbitrary<String> texts() {
        return Arbitraries.of("\n", "\n\n", ":", "  .", "Changed by ", ", then ", "bob with x", "\u001b[2J", "a", " ")
                .list()
                .ofMaxSize(5)
                .map(parts -> String.join("", parts));
    }

    @Property(seed = "22")
    void noRequestUpsetsAWatcher(@ForAll byte[] rest, @ForAll @IntRange(max = 4) int kind) {
        byte[] request = ByteBuffer.allocate(2 + rest.length)
                .put((byte) 2)
                .put((byte) (2 * kind))
                .put(rest)
                .array();
        WatcherLink.Desk desk = new WatcherLink.Desk() {
            @Override
            public BitSet suspects(String recordsKey) {
                return null;
            }

            @Override
            public ObservedEdits observedEdits() {
                return ObservedEdits.none();
            }

            @Override
            public void wrote(List<TreePath> paths) {}
        };
        byte[] answer = WatcherLink.answer(request, desk);
        assertThat(answer.length)
                .isEqualTo(answer.length == 0 ? 0 : ByteBuffer.wrap(answer).getInt());
    }
}
