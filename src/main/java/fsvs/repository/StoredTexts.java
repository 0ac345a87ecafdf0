package fsvs.repository;

import fsvs.content.ByteSink;
import fsvs.content.Streams;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.internal.delta.SVNDeltaReader;
import org.tmatesoft.svn.core.io.diff.SVNDeltaProcessor;
import org.tmatesoft.svn.core.io.diff.SVNDiffWindow;

/**
 * Puts together the texts, directories and properties of a local repository, and checks each against its MD5. Damage
 * shows as an {@link IllegalArgumentException}, {@link IndexOutOfBoundsException} or {@link ArithmeticException}.
 */
final class StoredTexts {
    /** A text that is a delta against another is put together in memory; a larger one is left to SVNKit, which streams. */
    private static final int MEMORY_LIMIT = 1 << 20;

    private final Repository repository;
    private final RevisionFiles files;
    private final MessageDigest digest = Md5.newDigest();
    private final SVNDeltaProcessor processor = new SVNDeltaProcessor();
    private final SVNDeltaReader windows = new SVNDeltaReader();

    /** Where a text, a directory's entries or a node's properties lie. */
    record Stored(
            long revision,
            long address,
            long size,
            long expandedSize,
            @Nullable Md5 md5) {
        /** Reads {@code REVISION ADDRESS SIZE [EXPANDED-SIZE MD5 ...]} from an index of a line. */
        static Stored parse(String line, int from) {
            long[] numbers = new long[4];
            int at = from;
            for (int i = 0; i < numbers.length && (i < 3 || at < line.length()); i++) {
                int end = fieldEnd(line, at);
                numbers[i] = Long.parseLong(line, at, end, 10);
                at = end + 1;
            }
            Md5 md5 = at < line.length() ? Md5.parse(line.substring(at, fieldEnd(line, at))) : null;
            return new Stored(numbers[0], numbers[1], numbers[2], numbers[3], md5);
        }

        private static int fieldEnd(String line, int from) {
            int space = line.indexOf(' ', from);
            return space < 0 ? line.length() : space;
        }
    }

    StoredTexts(Repository repository, RevisionFiles files) {
        this.repository = repository;
        this.files = files;
    }

    /** Reads the form {@code K length NAME V length VALUE ... END}, with a line end after each part. */
    Map<String, Bytes> pairs(@Nullable Stored stored) {
        Map<String, Bytes> pairs = new LinkedHashMap<>();
        if (stored == null) {
            return pairs;
        }
        byte[] bytes = bytes(stored);
        String name = null;
        for (int at = 0; bytes[at] != 'E'; ) {
            int length = 0;
            for (at += 2; bytes[at] != '\n'; at++) {
                length = Math.addExact(Math.multiplyExact(length, 10), bytes[at] - '0');
            }
            int start = Objects.checkFromIndexSize(at + 1, length, bytes.length);
            if (name == null) {
                name = OsText.decode(Arrays.copyOfRange(bytes, start, start + length));
            } else {
                pairs.put(name, Bytes.of(bytes, start, start + length));
                name = null;
            }
            at += length + 2;
        }
        return pairs;
    }

    private byte[] bytes(Stored stored) {
        ByteArrayOutputStream buffer = new ByteArrayOutputStream(Math.clamp(stored.expandedSize(), 0, MEMORY_LIMIT));
        copy(stored, buffer);
        return buffer.toByteArray();
    }

    /** The text that a stored one is a delta against, given its first line; null if it stands alone. */
    private static @Nullable Stored baseIn(String heading) {
        return heading.startsWith("DELTA ") ? Stored.parse(heading, "DELTA ".length()) : null;
    }

    /** Whether {@link #copy} needs little memory for a text. */
    boolean isStreamable(Stored text) {
        Stored base = baseIn(files.item(text.revision(), text.address()).line());
        // A base's full size is not recorded with the delta; a small stored size stands in for it.
        return base == null
                || (text.expandedSize() <= MEMORY_LIMIT && base.size() <= MEMORY_LIMIT / 16 && isStreamable(base));
    }

    /** Writes a text to a stream, which stays open. */
    void copy(Stored stored, OutputStream to) {
        RevisionFiles.Cursor in = files.item(stored.revision(), stored.address());
        String heading = in.line();
        Stored base = baseIn(heading);
        byte[] source = base == null ? new byte[0] : bytes(base);
        if (base != null) {
            // Reading a long chain of bases may have closed the file.
            in = files.item(stored.revision(), stored.address());
            in.line();
        }
        ByteSink checked = new ByteSink() {
            @Override
            public void write(byte[] bytes, int offset, int length) {
                digest.update(bytes, offset, length);
                Streams.write(to, bytes, offset, length);
            }
        };
        if (heading.equals("PLAIN")) {
            in.copy(stored.size(), checked);
        } else {
            applyDelta(in, stored.size(), source, checked);
        }
        Md5 actual = Md5.ofDigest(digest.digest());
        if (stored.md5() != null && !stored.md5().equals(actual)) {
            throw new IllegalArgumentException("wrong MD5");
        }
    }

    private void applyDelta(RevisionFiles.Cursor in, long size, byte[] source, ByteSink to) {
        processor.applyTextDelta(new ByteArrayInputStream(source), to, false);
        TreeEditor consumer = new TreeEditor() {
            @Override
            public OutputStream textDeltaChunk(String path, SVNDiffWindow window) throws SVNException {
                return processor.textDeltaChunk(window);
            }
        };
        in.copy(size, new ByteSink() {
            @Override
            public void write(byte[] bytes, int offset, int length) {
                repository.call(() -> {
                    windows.nextWindow(bytes, offset, length, "", consumer);
                    return windows;
                });
            }
        });
        repository.call(() -> {
            windows.reset("", consumer);
            return windows;
        });
        processor.textDeltaEnd();
    }
}
