package fsvs.internal.system.packages;

import static java.util.Objects.requireNonNull;

import fsvs.content.Streams;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Md5;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Locale;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/**
 * A package manager's digest of a file. Its length tells the algorithm.
 *
 * @param hex in lower case
 */
public record VendorDigest(String hex) {
    /** Null unless the text is an MD5, SHA-1 or SHA-2 digest in hexadecimal. */
    public static @Nullable VendorDigest parse(String text) {
        for (int at = 0; at < text.length(); at++) {
            if (!HexFormat.isHexDigit(text.charAt(at))) {
                return null;
            }
        }
        return algorithmOf(text) == null ? null : new VendorDigest(text.toLowerCase(Locale.ROOT));
    }

    public static VendorDigest md5Of(Bytes text) {
        return new VendorDigest(Md5.of(text.toArray()).toString());
    }

    /** The digest that a record has for a file or link that a script made; null for any other entry. */
    public static @Nullable VendorDigest of(Content content) {
        return switch (content) {
            case Content.File(Md5 md5) -> new VendorDigest(md5.toString());
            case Content.Symlink(Bytes target) -> md5Of(Bytes.of("link " + target));
            default -> null;
        };
    }

    private static @Nullable String algorithmOf(String hex) {
        return switch (hex.length()) {
            case 32 -> "MD5";
            case 40 -> "SHA-1";
            case 56 -> "SHA-224";
            case 64 -> "SHA-256";
            case 96 -> "SHA-384";
            case 128 -> "SHA-512";
            default -> null;
        };
    }

    /** Null for another algorithm. */
    public @Nullable Md5 asMd5() {
        return Md5.parse(hex);
    }

    public boolean matches(Bytes text) {
        return matches(new ByteArrayInputStream(text.toArray()));
    }

    /** Reads the stream to its end, and closes it. */
    public boolean matches(InputStream text) {
        MessageDigest digest =
                asMd5() != null ? Md5.newDigest() : DigestUtils.getDigest(requireNonNull(algorithmOf(hex)));
        Streams.copy(text, new DigestOutputStream(OutputStream.nullOutputStream(), digest));
        return HexFormat.of().formatHex(digest.digest()).equals(hex);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof VendorDigest that && hex.equals(that.hex);
    }

    @Override
    public int hashCode() {
        return hex.hashCode();
    }
}
