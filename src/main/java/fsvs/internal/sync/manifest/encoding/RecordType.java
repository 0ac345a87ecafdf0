package fsvs.internal.sync.manifest.encoding;

import java.util.Set;

/** The record types. The ordinal is the byte that starts a record, and the index of its flag word in the header. */
public enum RecordType {
    HEADER(0, 0, 0),
    DIRECTORY_MARKER(1, 2, 0),
    DIRECTORY_START(1, 2, 0),
    DIRECTORY_END(0, 0, 0),
    FILE(1, 2, 4),
    // For owners the format's description has 1, which older manifests use; the dsync program has 2.
    SYMLINK(0, 3, 0),
    DEVICE(0, 3, 0),
    DIRECTORY(1, 2, 0),
    FILTER(0, 0, 0),
    USER(0, 1, 0),
    GROUP(0, 1, 0),
    HARD_LINK(1, 2, 4),
    TRAILER(0, 0, 0),
    CHECKSUMS(0, 0, 0),
    AGGREGATE(0, 0, 0),
    CHECKSUMS_END(0, 0, 0);

    public static final int SIGNATURE = 0x97E78AB;
    public static final int END_SIGNATURE = 0xBA87E79;

    /** A bit in the trailer's flag word, which says that fsvs's extension follows the trailer. */
    public static final int HAS_EXTENSION = 1;

    /** The longest name, pattern or link target, in bytes. */
    public static final int NAME_LIMIT = 4095;

    public static final int PATH_LIMIT = 65_535;

    /** A field that records have only if the header announces it. */
    public enum Field {
        MODE,
        /** In a name map it is the real id. */
        OWNER,
        MD5
    }

    /** The flag that announces each optional field; 0 if this record has no such option. */
    private final int modeFlag;

    private final int ownerFlag;
    private final int md5Flag;

    RecordType(int modeFlag, int ownerFlag, int md5Flag) {
        this.modeFlag = modeFlag;
        this.ownerFlag = ownerFlag;
        this.md5Flag = md5Flag;
    }

    @SuppressWarnings("EnumOrdinal")
    public int code() {
        return ordinal();
    }

    /** Whether the header's flag word for this record type announces a field. */
    public boolean announces(int flags, Field field) {
        return (flags & flagOf(field)) != 0;
    }

    private int flagOf(Field field) {
        return switch (field) {
            case MODE -> modeFlag;
            case OWNER -> ownerFlag;
            case MD5 -> md5Flag;
        };
    }

    public int unknownAmong(int flags) {
        return flags & ~(this == TRAILER ? HAS_EXTENSION : modeFlag | ownerFlag | md5Flag);
    }

    /** The flag word by which the dsync program announces these fields. */
    public int flagsFor(Set<Field> fields) {
        return fields.stream()
                .mapToInt(field -> Integer.highestOneBit(flagOf(field)))
                .sum();
    }
}
