package fsvs.repository;

import fsvs.internal.svn.encoding.SpecialCodec;
import fsvs.tree.Content;
import org.jspecify.annotations.Nullable;

/** The text by which the repository holds an entry that is neither file nor directory. */
public final class SpecialText {
    private SpecialText() {}

    /** A FIFO is an empty file, which other clients can read. */
    public static byte[] of(Content content) {
        return SpecialCodec.of(content);
    }

    /** Null if the text describes no link or device. */
    public static @Nullable Content parse(byte[] bytes) {
        return SpecialCodec.parse(bytes);
    }
}
