package fsvs.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.internal.sync.replica.text.Plan9Mode;
import fsvs.internal.sync.replica.text.QuotedFields;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ReplicaFormatTest {
    private static final String DATABASE = """
            z - 664 glenda sys 100 5
            lib lib.v2 20000000775 sys sys 90 0
            'it''s here' 644 '' sys 100 5
            gone - 644 sys sys 100 5
            z - 600 glenda sys 200 7 da39a3ee5e6b4b0d3255bfef95601890afd80709
            gone xxx REMOVED xxx xxx 0 0
            """;
    private static final List<String> COMPACT = List.of(
            "'it''s here' - 644 '' sys 100 5", "lib lib.v2 20000000775 sys sys 90 0", "z - 600 glenda sys 200 7");
    private static final String LOG = """
            1000 0 a lib - 20000000775 sys sys 90 0
            1000 1 c 'lib/a b' other 664 glenda sys 100 5
            1001 0 d z - 600 glenda sys 200 7 da39a3ee5e6b4b0d3255bfef95601890afd80709
            """;

    private static List<ReplicaRow> rows(byte[] bytes) {
        return List.copyOf(Database.read(new QuotedFields("db", new ByteArrayInputStream(bytes)), Monitor.SILENT)
                .rows()
                .values());
    }

    private static List<String> events(byte[] bytes) {
        List<String> lines = new ArrayList<>();
        ReplicaLogEvent.read("log", new ByteArrayInputStream(bytes), new ReplicaLogEvent.Receiver() {
            @Override
            public void event(Position position, ReplicaLogEvent event) {
                lines.add(event.text(position));
            }

            @Override
            public void unusable(Position position, TreePath path, String cause) {
                throw new Failure(cause);
            }

            @Override
            public void unended(String warning, Optional<Map.Entry<Position, ReplicaLogEvent>> soFar) {
                soFar.ifPresent(last -> event(last.getKey(), last.getValue()));
            }
        });
        return lines;
    }

    @Test
    void theLastLineWinsInEveryFormAndEncoding() {
        String untidy = "\ufeff\r\n" + DATABASE.replace("\n", " \t\r\n\r\n  ");
        for (byte[] bytes : List.of(
                OsText.encode(DATABASE),
                OsText.encode(untidy),
                untidy.getBytes(StandardCharsets.UTF_16LE),
                DATABASE.getBytes(StandardCharsets.UTF_16BE))) {
            assertThat(rows(bytes)).map(ReplicaRow::text).isEqualTo(COMPACT);
        }
    }

    @Test
    void aLogIsReadWithOrWithoutItsLastLineEnd() {
        assertThat(events(OsText.encode(LOG)))
                .isEqualTo(events(OsText.encode(LOG.strip())))
                .containsExactly(
                        "1000 0 a lib - 20000000775 sys sys 90 0",
                        "1000 1 c 'lib/a b' other 664 glenda sys 100 5",
                        "1001 0 d z - 600 glenda sys 200 7");
    }

    @Test
    void aLastLineThatIsTornAnywhereIsIgnored() {
        String last = "'new\nname' - 644 sys sys 300 12345";
        for (int length = 0; length <= last.length(); length++) {
            assertThat(rows(OsText.encode(DATABASE + last.substring(0, length))))
                    .map(ReplicaRow::text)
                    .isEqualTo(COMPACT);
        }
        assertThat(rows(OsText.encode(DATABASE + "\0\0\0"))).hasSize(3);
    }

    @Test
    void damageBeforeTheEndIsNotTakenForATornLine() {
        assertThatThrownBy(() -> rows(OsText.encode("a - 644 u g 1 1\n'b - 644 u g 1 1\nc - 644 u g 1 1\n")))
                .hasMessage("db, line 2: A quote is not closed.");
        assertThatThrownBy(() -> rows(OsText.encode("\na - 644\n" + DATABASE)))
                .hasMessageStartingWith("db, line 2: It has 3 fields");
    }

    @Test
    void aBadLogLineIsNamedByNumber() {
        Map.of(
                        "1 0 a f - 644 u g 1",
                        "It has 9 fields",
                        "1 0 x f - 644 u g 1 1",
                        "The verb \"x\"",
                        "now 0 a f - 644 u g 1 1",
                        "The time \"now\"",
                        "1 0 a f - 648 u g 1 1",
                        "The mode \"648\"",
                        "1 0 a f - 644 u g 1 99999999999999999999",
                        "The length",
                        "1 0 a ../f - 644 u g 1 1",
                        "Refusing the name \"../f\"",
                        "1 0 a f /f 644 u g 1 1",
                        "Refusing the name \"/f\"",
                        "1 0 a 'f - 644 u g 1 1",
                        "A quote is not closed",
                        "x".repeat(QuotedFields.LIMIT + 1),
                        "It is longer than")
                .forEach((line, cause) -> assertThatThrownBy(() -> events(OsText.encode(LOG + line + "\n")))
                        .hasMessageStartingWith("log, line 4: " + cause));
    }

    @Property(seed = "1")
    void rowsSurviveARoundTrip(@ForAll long seed) {
        Random random = new Random(seed);
        List<String> pieces =
                List.of("a", "'", " ", "\t", "\n", "\r", "#", "-", "é", "\udcff", "\udcfe", "\ufeff", "\u00a0", "\033");
        Supplier<String> text = () -> random.ints(random.nextInt(1, 4), 0, pieces.size())
                .mapToObj(pieces::get)
                .collect(Collectors.joining());
        ReplicaRow row = new ReplicaRow(
                TreePath.of(text.get()),
                TreePath.of(text.get()),
                new Plan9Mode(random.nextLong(1L << 32)),
                text.get(),
                "",
                random.nextInt(),
                random.nextLong(1L << 50));
        assertThat(rows(OsText.encode(row.text() + "\n"))).containsExactly(row);
        String line = new ReplicaLogEvent(ReplicaLogVerb.METADATA, row).text(new Position(7, 8));
        assertThat(events(OsText.encode(line))).containsExactly(line);
    }

    @Property(seed = "2", tries = 800)
    void mutatedTextIsReadOrRefusedByName(@ForAll long seed) {
        Random random = new Random(seed);
        boolean log = random.nextBoolean();
        byte[] bytes = OsText.encode(log ? LOG : DATABASE);
        for (int left = random.nextInt(3); left >= 0; left--) {
            bytes[random.nextInt(bytes.length)] =
                    (byte) (random.nextBoolean() ? random.nextInt() : "' \n./-9".charAt(random.nextInt(7)));
        }
        try {
            List<String> lines = log
                    ? events(bytes)
                    : rows(bytes).stream().map(ReplicaRow::text).toList();
            byte[] again = OsText.encode(lines.stream().map(line -> line + "\n").collect(Collectors.joining()));
            assertThat(
                            log
                                    ? events(again)
                                    : rows(again).stream().map(ReplicaRow::text).toList())
                    .isEqualTo(lines);
        } catch (Failure e) {
            assertThat(e.getMessage()).matches("(?s)(log|db)(, line \\d+:| holds NUL) .+");
        }
    }
}
