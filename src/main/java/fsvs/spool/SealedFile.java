package fsvs.spool;

import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.content.Streams;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The frame of every binary stored file: the line {@code fsvs-java TYPE VERSION}, the payload, and the CRC-32C of both.
 * FSVS in C cannot parse that line, so it refuses the file.
 *
 * @param remedy what the user can do about a damaged file
 */
public record SealedFile(String type, int version, String remedy) {
    public static final String SYNC_REPOS = "Run \"fsvs sync-repos\" to rebuild the spool; the tree is not touched.";
    private static final String FAMILY = "fsvs-java ";

    /** The line that starts the file, for callers that write or check one in pieces. */
    public byte[] firstLine() {
        return (FAMILY + type + " " + version + "\n").getBytes(US_ASCII);
    }

    /** Whether the bytes claim to be a sealed file of any type. */
    static boolean isSealed(ByteBuffer file) {
        return startsWith(file, FAMILY.getBytes(US_ASCII));
    }

    private static boolean startsWith(ByteBuffer file, byte[] prefix) {
        return file.limit() >= prefix.length && file.slice(0, prefix.length).equals(ByteBuffer.wrap(prefix));
    }

    /** The bytes of a file; null if it does not exist. */
    static @Nullable ByteBuffer map(String path) {
        try (OpenFile file = HostFiles.open(path)) {
            return file == null ? null : file.map();
        }
    }

    /** Like {@link #map}, for the small files of single entries, of which there can be more than mappings. */
    static @Nullable ByteBuffer read(String path) {
        byte[] bytes = HostFiles.read(path);
        return bytes == null ? null : ByteBuffer.wrap(bytes);
    }

    /** Checks and decodes a file; null if it does not exist. */
    public <T> @Nullable T read(String path, Function<Decoder, T> reader) {
        ByteBuffer file = map(path);
        return file == null ? null : decode(path, file, payload -> reader.apply(new Decoder(payload, 0)));
    }

    <T> T decode(String path, ByteBuffer file, Function<ByteBuffer, T> reader) {
        byte[] line = firstLine();
        int end = file.limit() - Integer.BYTES;
        if (end < 0 || checksum(file.slice(0, end)) != file.getInt(end)) {
            throw damaged(path);
        }
        if (!startsWith(file, line)) {
            throw new Failure(
                    "\"" + path + "\" was written by a newer fsvs. Use that one, or start afresh:\n" + remedy);
        }
        try {
            return reader.apply(file.slice(line.length, end - line.length));
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException | DateTimeException e) {
            throw new Failure(damaged(path).getMessage(), e);
        }
    }

    Failure damaged(String path) {
        return new Failure("\"" + path + "\" is damaged or cut off.\n" + remedy);
    }

    /** Replaces a file, atomically and durably, with one that only its owner can read. */
    public void write(String path, Encoder payload) {
        write(path, List.of(payload.view()));
    }

    void write(String path, List<ByteBuffer> pieces) {
        writeInPieces(path, pieces::forEach);
    }

    /** As {@link #write}, for a payload that need not fit in memory. */
    public void stream(String path, Function<Encoder, Encoder> payload) {
        writeInPieces(path, to -> to.accept(payload.apply(new Encoder(to)).view()));
    }

    private void writeInPieces(String path, Consumer<Consumer<ByteBuffer>> payload) {
        HostFiles.replace(path, 0600, true, file -> {
            OutputStream out = file.output();
            CRC32C crc = new CRC32C();
            Consumer<ByteBuffer> to = piece -> {
                crc.update(piece.duplicate());
                Streams.write(out, piece.array(), piece.arrayOffset(), piece.limit());
            };
            to.accept(ByteBuffer.wrap(firstLine()));
            payload.accept(to);
            ByteBuffer checksum = ByteBuffer.allocate(Integer.BYTES).putInt((int) crc.getValue());
            Streams.write(out, checksum.array());
        });
    }

    private static int checksum(ByteBuffer bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes);
        return (int) crc.getValue();
    }
}
