package fsvs.spool;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.testing.Sandbox;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** The samples of each released format still open, and no damage to a stored file goes unnoticed. */
class StoredFormatsTest {
    private static final Path SAMPLES = Sandbox.PROJECT.resolve("spool-layout/samples/1");

    private static Spool spoolIn(Path folder) {
        return new Spool("/etc", path -> folder.toString());
    }

    @Test
    void versionOneOpens() {
        Spool spool = spoolIn(SAMPLES);
        Ledger ledger = spool.ledger();
        assertThat(ledger.subtree(TreePath.ROOT).stream()
                        .map(record -> OsText.printable(record.path().toString(), "") + " "
                                + record.entry().kind() + " " + record.marks()))
                .containsExactly(
                        " DIRECTORY 0",
                        "big FILE 8",
                        "caf\\xe9 FILE 0",
                        "copy FILE 16",
                        "d DIRECTORY 0",
                        "d/hard FILE 0",
                        "f FILE 0",
                        "link SYMLINK 1",
                        "null CHAR_DEVICE 0");
        Entry file = ledger.find(TreePath.of("f")).entry();
        assertThat(file.content()).isEqualTo(new Content.File(Md5.of("text\n".getBytes(UTF_8))));
        assertThat(file.metadata().with(Attribute.HARD_LINK, null))
                .isEqualTo(new Metadata(0644, 0, 0, Instant.parse("2026-01-02T03:04:05.123456789Z"))
                        .with(Attribute.xattr("user.note"), Bytes.of("hello")));
        assertThat(ledger.header().revisionOf(1)).isEqualTo(1);
        assertThat(spool.properties(TreePath.of("big")))
                .isEqualTo(PropertyChanges.NONE.with("colour", Bytes.of("blue")));
        assertThat(Copies.read(SAMPLES + "/Copy").byDestination())
                .isEqualTo(Map.of(TreePath.of("copy"), new Copies.Source(1, TreePath.of("f"), 1)));
        assertThat(spool.journal().items())
                .anyMatch(item ->
                        item.record().path().equals(TreePath.of("new")) && item.condition() == Journal.Condition.DONE);

        Hasher hasher = Hasher.withBlocks();
        IntStream.rangeClosed(1, 60000).forEach(number -> hasher.write((number + "\n").getBytes(UTF_8)));
        assertThat(spool.blocks(ledger.find(TreePath.of("big")), Monitor.SILENT))
                .isEqualTo(hasher.finish().blocks())
                .isNotEqualTo(Blocks.NONE);
    }

    @Property(seed = "1", tries = 200)
    void everyChangedByteAndEveryCutIsNoticed(@ForAll int position, @ForAll boolean cut) throws IOException {
        byte[] bytes = Files.readAllBytes(SAMPLES.resolve("dir"));
        int at = Math.floorMod(position, bytes.length);
        bytes[at] ^= (byte) (1 << (position >>> 29));
        ByteBuffer damaged = ByteBuffer.wrap(bytes, 0, cut ? at : bytes.length);
        assertThatThrownBy(() -> new SealedFile("dir", 1, SealedFile.SYNC_REPOS).decode("dir", damaged, Ledger::new))
                .isInstanceOf(Failure.class)
                .hasMessageContaining("sync-repos");
    }

    @Property(seed = "2")
    void aDamagedFileOfFsvsInCIsReadOrRefusedWithAMessage(@ForAll int position, @ForAll byte value) throws IOException {
        for (String name : List.of("dir", "prop")) {
            byte[] bytes = Files.readAllBytes(SAMPLES.resolveSibling("fsvs-c").resolve(name));
            // The header and the bucket of a gdbm file are where its pointers are.
            bytes[
                    Math.floorMod(position, name.equals("dir") ? bytes.length : 40)
                            + (name.equals("prop") && position % 2 == 0 ? 8296 : 0)] = value;
            Throwable thrown = org.assertj.core.api.Assertions.catchThrowable(() -> assertThat(
                            name.equals("dir")
                                    ? LegacyDir.rows("dir", ByteBuffer.wrap(bytes))
                                    : LegacyDir.properties("prop", ByteBuffer.wrap(bytes)))
                    .isNotNull());
            assertThat(thrown == null || thrown instanceof Failure)
                    .as("%s", thrown)
                    .isTrue();
        }
    }

    @Test
    void theFilesOfFsvsInCOpen() {
        Spool spool = spoolIn(SAMPLES.resolveSibling("fsvs-c"));
        assertThat(LegacyDir.rows(spool).stream().map(row -> row.path() + " " + row.flags()))
                .containsExactly(" 0", "a b 8", "d 0", "d/f 0");
        assertThat(spool.properties(TreePath.of("a b")))
                .isEqualTo(PropertyChanges.NONE.with("kept", Bytes.of("1")).with("gone", null));
    }
}
