package fsvs.internal.svn.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import fsvs.content.ByteSink;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class DumpTest {
    private static final String UUID = "0b7e4c1a-93d5-4f0e-8a57-6c2d1e9f3b48";

    private record Text(byte[] bytes) implements NodeChange.Text {
        @Override
        public long length() {
            return bytes.length;
        }

        @Override
        public Md5 md5() {
            return Md5.of(bytes);
        }

        @Override
        public void writeTo(ByteSink to) {
            to.write(bytes);
        }
    }

    private static byte[] dump(byte[] value, byte[] text) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        DumpWriter writer = new DumpWriter(out, UUID, Monitor.SILENT);
        writer.begin(7, Map.of("svn:log", Bytes.of(value)));
        writer.node(NodeChange.deletion(TreePath.of("gone")));
        writer.node(new NodeChange(
                TreePath.of(" a: b/é"),
                NodeChange.Action.REPLACE,
                NodeChange.Type.FILE,
                new NodeChange.Origin(TreePath.of("c"), 3),
                new TreeMap<>(Map.of("set", Optional.of(Bytes.of(value)), "unset", Optional.empty())),
                new Text(text)));
        writer.end();
        writer.begin(8, Map.of());
        writer.end();
        return out.toByteArray();
    }

    private static byte[] copied(byte[] dump) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        new DumpReader(new ByteArrayInputStream(dump), "piece").replay(7, 8, new DumpWriter(out, UUID, Monitor.SILENT));
        return out.toByteArray();
    }

    @Property(tries = 100, seed = "1")
    void whatIsWrittenIsReadBack(@ForAll byte[] value, @ForAll byte[] text) {
        assertThat(copied(dump(value, text))).isEqualTo(dump(value, text));
    }

    @Test
    void aDumpThatIsCutOffAnywhereIsRefused() {
        byte[] dump = dump(OsText.encode("PROPS-END\n"), OsText.encode("\nRevision-number: 8\n\n"));
        for (int length = 0; length < dump.length - 1; length++) {
            byte[] cut = Arrays.copyOf(dump, length);
            assertThatThrownBy(() -> copied(cut)).as("%d bytes", length).isInstanceOf(Failure.class);
        }
    }

    @Property(tries = 1000, seed = "1")
    void aChangedByteGivesAMessageOrARevision(@ForAll int place, @ForAll byte value) {
        byte[] dump = dump(OsText.encode("value"), OsText.encode("text"));
        dump[Math.floorMod(place, dump.length)] = value;
        Throwable thrown = catchThrowable(() -> copied(dump));
        assertThat(thrown == null || thrown instanceof Failure).as("%s", thrown).isTrue();
    }
}
