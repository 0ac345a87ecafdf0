package fsvs.config;

import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.io.ByteArrayOutputStream;
import java.util.HexFormat;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One URL of a working copy.
 *
 * @param number the internal number by which the spool refers to it
 * @param priority the lower number wins where URLs overlap
 * @param target the revision that updates go to, or {@link #HEAD}
 */
public record UrlSpec(int number, String name, int priority, long target, boolean readOnly, String url) {
    public static final long HEAD = -1;
    static final UrlSpec BLANK = new UrlSpec(0, "", 0, HEAD, false, "");

    /** This URL with the fields that a text such as {@code name:base,prio:5,svn://host/path} sets. */
    UrlSpec with(String text) {
        UrlSpec spec = this;
        String rest = text;
        while (!rest.isEmpty()) {
            int comma = rest.indexOf(',');
            String[] field =
                    (comma < 0 ? rest : rest.substring(0, comma)).strip().split(":", 2);
            UrlSpec changed = field.length < 2 ? spec.withMark(field[0]) : spec.withField(field[0], field[1]);
            if (changed == null) {
                return new UrlSpec(spec.number, spec.name, spec.priority, spec.target, spec.readOnly, checked(rest));
            }
            spec = changed;
            rest = comma < 0 ? "" : rest.substring(comma + 1).stripLeading();
        }
        return spec;
    }

    private @Nullable UrlSpec withMark(String key) {
        return key.equals("ro") || key.equals("readonly") ? withField(key, "1") : null;
    }

    private @Nullable UrlSpec withField(String key, String value) {
        return switch (key) {
            case "N", "n", "name" -> {
                if (!value.equals(OsText.printable(value, "")) || looksLikeUrl(value)) {
                    throw new Failure(
                            "The URL name \"" + OsText.printable(withoutPassword(value), "")
                                    + "\" is invalid; it must be printable UTF-8, and a comma must stand between it and the URL.");
                }
                yield new UrlSpec(number, value, priority, target, readOnly, url);
            }
            case "P", "p", "prio" -> new UrlSpec(number, name, integer(key, value), target, readOnly, url);
            case "T", "t", "target" ->
                new UrlSpec(
                        number,
                        name,
                        priority,
                        value.equalsIgnoreCase("HEAD") ? HEAD : Math.max(HEAD, integer(key, value)),
                        readOnly,
                        url);
            case "ro", "RO", "readonly" -> new UrlSpec(number, name, priority, target, integer(key, value) != 0, url);
            default -> null;
        };
    }

    private static int integer(String key, String given) {
        String value = given.strip();
        try {
            if (value.startsWith("0x")) {
                return Integer.parseUnsignedInt(value.substring(2), 16);
            }
            // FSVS in C writes a negative priority as an unsigned number.
            return value.startsWith("-") ? Integer.parseInt(value) : Integer.parseUnsignedInt(value);
        } catch (NumberFormatException e) {
            throw new Failure("\"" + key + ":" + value + "\" in a URL needs a number.", e);
        }
    }

    private static String checked(String url) {
        int end = url.indexOf("://");
        String protocol = end < 0 ? "" : url.substring(0, end);
        if (!Set.of("file", "svn", "http", "https").contains(protocol)
                && !(protocol.startsWith("svn+") && protocol.length() > 4)) {
            throw new Failure("The protocol given in \"" + withoutPassword(url)
                    + "\" is unknown; use file://, svn://, svn+ssh://, http:// or https://.");
        }
        int length = url.length();
        // The bare file:/// leads nowhere, but makes a working copy in which to try patterns.
        int shortest = end + (protocol.equals("file") ? 4 : 3);
        while (length > shortest && url.charAt(length - 1) == '/') {
            length--;
        }
        if (length == end + 3 || !url.equals(OsText.printable(url, ""))) {
            throw new Failure("The URL \"" + OsText.printable(withoutPassword(url), "")
                    + "\" is incomplete, or holds bytes that are not printable UTF-8.");
        }
        return url.substring(0, length);
    }

    /** Parses a whole URL with its fields. */
    public static UrlSpec parse(String text) {
        UrlSpec spec = BLANK.with(text);
        if (spec.url.isEmpty()) {
            throw new Failure("\"" + text + "\" has no URL.");
        }
        return spec;
    }

    /** A warning if a typed URL was probably meant otherwise; else null. */
    @Nullable
    String warning() {
        if (CommentAndQuoteParser.commentAt(url) >= 0) {
            return "The URL \"" + shown()
                    + "\" includes the # and what follows. A comment needs a line of its own; in a folder's name, write %23.";
        }
        if (url.indexOf(',') >= 0 && url.matches(".*, ?(|ro|readonly|(ro|readonly|name|prio|target|[NPT]):[^/]*)")) {
            return "The URL \"" + shown()
                    + "\" includes the comma and what follows. Fields stand before the URL; in a folder's name, write %2C.";
        }
        if (url.startsWith("file://~") || url.startsWith("file://.") || url.startsWith("file:///~/")) {
            return "The URL \"" + shown()
                    + "\" knows no home or current directory. Write the whole path after file://.";
        }
        return CommentAndQuoteParser.isQuoted(name)
                ? "The name " + name + " includes the quotes round it. Remove them."
                : null;
    }

    public static boolean looksLikeUrl(String text) {
        return text.contains("://");
    }

    /** The text with the password of any {@code user:password@host} in it left out. */
    public static String withoutPassword(String text) {
        return text.indexOf('@') < 0 ? text : text.replaceAll("(://[^/:@\\s]*):[^/\\s]*@", "$1@");
    }

    /** The URL as it may be printed. */
    public String shown() {
        return withoutPassword(url);
    }

    public Revision targetRevision() {
        return target == HEAD ? Revision.HEAD : new Revision.Numbered(target);
    }

    /** The path of a file:// URL, with %XX decoded; null for other protocols. */
    public @Nullable String localPath() {
        if (!url.startsWith("file://") || url.indexOf('/', 7) < 0) {
            return null;
        }
        return percentDecoded(url.substring(url.indexOf('/', 7)));
    }

    /** The text with each %XX decoded; any other % stands for itself. */
    public static String percentDecoded(String text) {
        byte[] in = OsText.encode(text);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        int at = 0;
        while (at < in.length) {
            boolean escape = in[at] == '%'
                    && at + 2 < in.length
                    && HexFormat.isHexDigit(in[at + 1])
                    && HexFormat.isHexDigit(in[at + 2]);
            out.write(escape ? HexFormat.fromHexDigit(in[at + 1]) << 4 | HexFormat.fromHexDigit(in[at + 2]) : in[at]);
            at += escape ? 3 : 1;
        }
        return OsText.decode(out.toByteArray());
    }

    UrlSpec numbered(int internal) {
        return new UrlSpec(internal, name, priority, target, readOnly, url);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof UrlSpec that
                && number == that.number
                && name.equals(that.name)
                && priority == that.priority
                && target == that.target
                && readOnly == that.readOnly
                && url.equals(that.url);
    }

    @Override
    public int hashCode() {
        return url.hashCode();
    }
}
