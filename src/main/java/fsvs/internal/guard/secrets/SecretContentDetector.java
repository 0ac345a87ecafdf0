package fsvs.internal.guard.secrets;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import fsvs.content.ByteSink;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Watches a text go by for what makes it a secret, whatever its file's mode. Binary files are passed over. */
final class SecretContentDetector extends ByteSink {
    /** A match is never longer, so one that begins this far before the end of what was written has been found. */
    static final int REACH = 4096;

    /** A header alone is no key: manuals and programs have those. Line ends may be escaped, as in JSON. */
    private static final Pattern KEY = Pattern.compile("-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----"
            + "(?:[\\s\"',+#]|\\\\[rn]){0,100}+(?:[A-Za-z-]{1,20}: [^\\n\\\\]{0,200}(?:\\s|\\\\[rn]){1,100}+){0,4}"
            + "(?:[A-Za-z0-9+/]|\\\\/){40}|AGE-SECRET-KEY-(?:PQ-)?1[0-9A-Z]{58}");

    /** In {@code config}, in Subversion's {@code servers} and cached logins, and in a URL. */
    private static final Pattern PASSWORD = Pattern.compile(
            "(?:^|[\\r\\n])[^\\p{Alnum}\\r\\n]{0,100}password[^\\p{Graph}\\r\\n]{0,100}[\\x80-\\xff ]{0,100}=\\h{0,100}\\S"
                    + "|(?:^|[\\r\\n])[^\\p{Graph}\\r\\n]{0,100}(?:age[-_]identity|[a-z-]{1,30}-password)\\h{0,100}[=:]\\h{0,100}\\S"
                    + "|\\nK \\d{1,2}\\npass(?:word|phrase)\\nV |://[^/:@\\s]{0,200}:[^/\\s]{1,200}@");

    private final boolean keys;
    private final boolean passwords;
    private boolean started;
    private boolean binary;
    private String tail = "";
    private @Nullable SecretReason found;

    /** @param sought {@link SecretReason#KEY}, {@link SecretReason#PASSWORD} or both */
    SecretContentDetector(Set<SecretReason> sought) {
        this.keys = sought.contains(SecretReason.KEY);
        this.passwords = sought.contains(SecretReason.PASSWORD);
    }

    @Nullable
    SecretReason found() {
        return found;
    }

    /** Whether more text could not change the answer. */
    boolean isDecided() {
        return found == SecretReason.PASSWORD || (!passwords && (found != null || binary || !keys));
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        if (isDecided() || length == 0) {
            return;
        }
        String chunk = new String(bytes, offset, length, ISO_8859_1);
        if (!started) {
            started = true;
            binary = isBinary(chunk.substring(0, Math.min(length, 512)));
        }
        // Without its NULs, UTF-16 shows its ASCII.
        String text = tail + chunk.replace("\0", "");
        if (passwords && PASSWORD.matcher(text).find()) {
            found = SecretReason.PASSWORD;
        } else if (keys
                && !binary
                && (text.contains("PRIVATE KEY") || text.contains("AGE-SECRET-KEY-"))
                && KEY.matcher(text).find()) {
            found = SecretReason.KEY;
        }
        tail = text.substring(Math.max(0, text.length() - REACH / 2));
    }

    /** UTF-16 has NULs too, but in ASCII text never two in a row. */
    private static boolean isBinary(String start) {
        return start.contains("\0\0");
    }
}
