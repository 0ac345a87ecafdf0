package fsvs.internal.feature.purge;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import fsvs.config.TextFile;
import fsvs.content.ByteSink;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A text to search for, in each of the forms in which a file may hold it. */
public final class SoughtText {
    static final int LIMIT = 64 << 10;

    /** One character for each byte. */
    private final List<String> forms;

    private SoughtText(List<String> forms) {
        this.forms = forms;
    }

    /** Reads what a user has typed or piped. Space around it is dropped, since a stray one would pass for proof that it is gone. */
    public static SoughtText of(byte[] typed) {
        if (typed.length > LIMIT) {
            throw new Failure(
                    "The text to find is longer than the limit of " + (LIMIT >> 10) + " KiB. Give a part of it.");
        }
        String text = TextFile.decode("The text to find", typed).strip();
        if (text.isEmpty()) {
            throw new Failure("Standard input holds no text to find.");
        }
        return new SoughtText(Stream.of(text, text.replace("\n", "\r\n"))
                .flatMap(lines -> Stream.of(
                        OsText.encode(lines),
                        lines.getBytes(StandardCharsets.UTF_16LE),
                        lines.getBytes(StandardCharsets.UTF_16BE),
                        ISO_8859_1.newEncoder().canEncode(lines) ? lines.getBytes(ISO_8859_1) : OsText.encode(lines)))
                .map(bytes -> new String(bytes, ISO_8859_1))
                .distinct()
                .toList());
    }

    boolean isIn(Bytes value) {
        return isIn(sink -> sink.write(value.toArray()));
    }

    /** @param text writes itself in parts of any size */
    boolean isIn(Consumer<ByteSink> text) {
        Window window = new Window();
        text.accept(window);
        return window.found;
    }

    private final class Window extends ByteSink {
        private final int reach = forms.stream().mapToInt(String::length).max().orElseThrow();
        private String tail = "";
        private boolean found;

        @Override
        public void write(byte[] bytes, int offset, int length) {
            if (!found) {
                String text = tail + new String(bytes, offset, length, ISO_8859_1);
                found = forms.stream().anyMatch(text::contains);
                tail = text.substring(Math.max(0, text.length() - reach));
            }
        }
    }
}
