package fsvs.internal.feature.gitimport;

import fsvs.repository.RawSession;
import fsvs.tree.Bytes;
import fsvs.tree.OsText;
import java.nio.charset.Charset;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a commit says of itself, in texts that Subversion takes.
 *
 * @param author the name alone, as Subversion's authors are
 * @param signature the name with the address
 */
record GitCommit(String id, String author, String signature, Instant date, String message) {
    /** The revision property that names the commit. */
    static final String ID = "fsvs:git-commit";

    private static final Pattern AUTHOR = Pattern.compile(
            "^author (([^<\n]*)[^\n]*?)(?: ([0-9]{1,11}) [+-][0-9]+)?$", Pattern.MULTILINE | Pattern.UNIX_LINES);
    private static final Pattern ENCODING = Pattern.compile("(?m)^encoding (\\S+)$");

    static GitCommit parse(String id, byte[] object) {
        String raw = OsText.decode(object);
        Matcher encoding = ENCODING.matcher(raw.split("\n\n", 2)[0]);
        String[] parts = (encoding.find() ? decoded(object, encoding.group(1)) : raw).split("\n\n", 2);
        String message = parts.length < 2
                ? ""
                : OsText.printable(parts[1].replace("\r\n", "\n").replace('\r', '\n'), "\n\t")
                        .stripTrailing();
        Matcher author = AUTHOR.matcher(parts[0]);
        if (!author.find()) {
            return new GitCommit(id, "", "", Instant.EPOCH, message);
        }
        return new GitCommit(
                id,
                OsText.printable(author.group(2).strip(), ""),
                OsText.printable(author.group(1).strip(), ""),
                Instant.ofEpochSecond(author.group(3) == null ? 0 : Long.parseLong(author.group(3))),
                message);
    }

    private static String decoded(byte[] object, String charset) {
        try {
            return new String(object, Charset.forName(charset));
        } catch (IllegalArgumentException unknown) {
            return OsText.decode(object);
        }
    }

    /** Those of its revision. The last keeps the author and the date where a server will not have them in their places. */
    Map<String, Bytes> properties() {
        Map<String, Bytes> properties = new TreeMap<>(RawSession.dated(date));
        if (!author.isEmpty()) {
            properties.put("svn:author", Bytes.of(author));
        }
        properties.put(ID, Bytes.of(id));
        properties.put("fsvs:git-author", Bytes.of(signature + " " + date));
        return properties;
    }
}
