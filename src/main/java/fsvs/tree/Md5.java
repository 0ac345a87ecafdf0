package fsvs.tree;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import org.apache.commons.codec.DecoderException;
import org.apache.commons.codec.binary.Hex;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/** An MD5 digest. */
public record Md5(long high, long low) {
    /** The digest of no bytes. */
    public static final Md5 OF_NOTHING = new Md5(0xd41d8cd98f00b204L, 0xe9800998ecf8427eL);

    public static Md5 of(byte[] data) {
        return ofDigest(newDigest().digest(data));
    }

    public static Md5 ofDigest(byte[] digest) {
        ByteBuffer buffer = ByteBuffer.wrap(digest);
        return new Md5(buffer.getLong(), buffer.getLong());
    }

    /** Parses 32 hex digits; null for any other text. */
    public static @Nullable Md5 parse(String hex) {
        try {
            return hex.length() == 32 ? ofDigest(Hex.decodeHex(hex)) : null;
        } catch (DecoderException notHex) {
            return null;
        }
    }

    /** A fresh digest. Copying one is much quicker than asking the providers again. */
    public static MessageDigest newDigest() {
        try {
            return (MessageDigest) Unused.DIGEST.clone();
        } catch (CloneNotSupportedException e) {
            return DigestUtils.getMd5Digest();
        }
    }

    private static final class Unused {
        static final MessageDigest DIGEST = DigestUtils.getMd5Digest();
    }

    public byte[] toArray() {
        return ByteBuffer.allocate(16).putLong(high).putLong(low).array();
    }

    @Override
    public String toString() {
        return Hex.encodeHexString(toArray());
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Md5 that && high == that.high && low == that.low;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(low);
    }
}
