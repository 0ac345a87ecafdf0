package fsvs.manifest;

/** The record types. The ordinal is the byte that starts a record, and the index of its flag word in the header. */
enum Tag {
    HEADER(0, 0, 0),
    DIRECTORY_MARKER(1, 2, 0),
    DIRECTORY_START(1, 2, 0),
    DIRECTORY_END(0, 0, 0),
    FILE(1, 2, 4),
    SYMLINK(0, 1, 0),
    DEVICE(0, 1, 0),
    DIRECTORY(1, 2, 0),
    FILTER(0, 0, 0),
    USER(0, 1, 0),
    GROUP(0, 1, 0),
    HARD_LINK(1, 2, 4),
    TRAILER(0, 0, 0),
    CHECKSUMS(0, 0, 0),
    AGGREGATE(0, 0, 0),
    CHECKSUMS_END(0, 0, 0);

    static final int SIGNATURE = 0x97E78AB;
    static final int END_SIGNATURE = 0xBA87E79;

    /** The longest name, pattern or link target, in bytes. */
    static final int NAME_LIMIT = 4095;

    static final int PATH_LIMIT = 65_535;

    /** A field that records have only if the header announces it. */
    enum Field {
        MODE,
        /** In a name map it is the real id. */
        OWNER,
        MD5
    }

    /** The flag that announces each optional field; 0 if this record has no such option. */
    private final int modeFlag;

    private final int ownerFlag;
    private final int md5Flag;

    Tag(int modeFlag, int ownerFlag, int md5Flag) {
        this.modeFlag = modeFlag;
        this.ownerFlag = ownerFlag;
        this.md5Flag = md5Flag;
    }

    @SuppressWarnings("EnumOrdinal")
    int code() {
        return ordinal();
    }

    /** Whether the header's flag word for this record type announces a field. */
    boolean announces(int flags, Field field) {
        int flag = switch (field) {
            case MODE -> modeFlag;
            case OWNER -> ownerFlag;
            case MD5 -> md5Flag;
        };
        return (flags & flag) != 0;
    }

    int unknownAmong(int flags) {
        return flags & ~allFlags();
    }

    int allFlags() {
        return modeFlag | ownerFlag | md5Flag;
    }
}
