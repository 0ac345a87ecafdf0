package fsvs.internal.sync.replica.text;

import fsvs.tree.Failure;
import fsvs.tree.Kind;
import java.util.List;
import java.util.regex.Pattern;

/** Plan 9's mode word, with the bits that 9P2000.u adds for Unix. No other class knows the bits. */
public record Plan9Mode(long word) {
    private static final long DIRECTORY = 0x8000_0000L;
    private static final long SYMLINK = 0x0200_0000L;
    private static final long DEVICE = 0x0080_0000L;
    private static final long FIFO = 0x0020_0000L;
    private static final long TYPES = DIRECTORY | SYMLINK | DEVICE | FIFO;
    private static final Pattern OCTAL = Pattern.compile("0*[0-3]?[0-7]{1,10}");
    private static final List<Special> SPECIALS = List.of(Special.values());

    /** The permissions that the two systems keep in different places. */
    private enum Special {
        SET_UID(04000, 0x0008_0000L),
        SET_GID(02000, 0x0004_0000L),
        STICKY(01000, 0x0001_0000L);

        private final int unix;
        private final long plan9;

        Special(int unix, long plan9) {
            this.unix = unix;
            this.plan9 = plan9;
        }
    }

    public static Plan9Mode of(Kind kind, int permissions) {
        long type = switch (kind) {
            case FILE -> 0;
            case DIRECTORY -> DIRECTORY;
            case SYMLINK -> SYMLINK;
            case CHAR_DEVICE, BLOCK_DEVICE -> DEVICE;
            case FIFO -> FIFO;
        };
        long word = type | (permissions & 0777);
        for (Special special : SPECIALS) {
            word |= (permissions & special.unix) == 0 ? 0 : special.plan9;
        }
        return new Plan9Mode(word);
    }

    public static Plan9Mode parse(String field) {
        if (!OCTAL.matcher(field).matches()) {
            throw new Failure("The mode \"" + QuotedFields.excerpt(field) + "\" is not an octal number of 32 bits.");
        }
        return new Plan9Mode(Long.parseLong(field, 8));
    }

    public String text() {
        return Long.toOctalString(word);
    }

    public boolean hasTypeOf(Plan9Mode other) {
        return (word & TYPES) == (other.word & TYPES);
    }

    public boolean isDirectory() {
        return (word & DIRECTORY) != 0;
    }

    /** Whether it is that of a file or a directory. */
    boolean isPlain() {
        return (word & TYPES & ~DIRECTORY) == 0;
    }

    /** Unix's twelve bits. */
    public int permissions() {
        int permissions = (int) (word & 07777);
        for (Special special : SPECIALS) {
            permissions |= (word & special.plan9) == 0 ? 0 : special.unix;
        }
        return permissions;
    }

    /** This mode with only the permissions that another mode of the same type has too. */
    public Plan9Mode limitedTo(Plan9Mode other) {
        return new Plan9Mode(word & other.word);
    }
}
