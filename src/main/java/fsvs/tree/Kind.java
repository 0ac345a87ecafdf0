package fsvs.tree;

import org.jspecify.annotations.Nullable;

/** The types of entry that can be versioned. Stored files hold {@link #typeBits}, which are those of {@code st_mode}. */
public enum Kind {
    FILE(0100000),
    DIRECTORY(0040000),
    SYMLINK(0120000),
    CHAR_DEVICE(0020000),
    BLOCK_DEVICE(0060000),
    FIFO(0010000);

    private final int typeBits;

    Kind(int typeBits) {
        this.typeBits = typeBits;
    }

    public int typeBits() {
        return typeBits;
    }

    public boolean isDevice() {
        return this == CHAR_DEVICE || this == BLOCK_DEVICE;
    }

    /** The kind of an {@code st_mode}; null for a socket. */
    public static @Nullable Kind ofMode(int mode) {
        return switch (mode & 0170000) {
            case 0100000 -> FILE;
            case 0040000 -> DIRECTORY;
            case 0120000 -> SYMLINK;
            case 0020000 -> CHAR_DEVICE;
            case 0060000 -> BLOCK_DEVICE;
            case 0010000 -> FIFO;
            default -> null;
        };
    }
}
