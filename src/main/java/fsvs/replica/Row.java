package fsvs.replica;

import fsvs.disk.Found;
import fsvs.posix.Accounts;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;

/**
 * What a database line or a log line says of one entry.
 *
 * @param mode Plan 9's, with the bits that 9P2000.u adds for Unix
 * @param mtime in seconds since 1970
 */
record Row(TreePath path, TreePath serverPath, long mode, String uid, String gid, long mtime, long length) {
    private static final long DIRECTORY = 0x8000_0000L;
    private static final long SYMLINK = 0x0200_0000L;
    private static final long DEVICE = 0x0080_0000L;
    private static final long FIFO = 0x0020_0000L;
    private static final long SET_UID = 0x0008_0000L;
    private static final long SET_GID = 0x0004_0000L;
    private static final long STICKY = 0x0001_0000L;
    private static final Pattern OCTAL = Pattern.compile("0*[0-3]?[0-7]{1,10}");

    static Row of(TreePath path, TreePath serverPath, Kind kind, Metadata metadata, long length, Accounts accounts) {
        long type = switch (kind) {
            case FILE -> 0;
            case DIRECTORY -> DIRECTORY;
            case SYMLINK -> SYMLINK;
            case CHAR_DEVICE, BLOCK_DEVICE -> DEVICE;
            case FIFO -> FIFO;
        };
        int bits = metadata.mode();
        long mode = type
                | (bits & 0777)
                | ((bits & 04000) == 0 ? 0 : SET_UID)
                | ((bits & 02000) == 0 ? 0 : SET_GID)
                | ((bits & 01000) == 0 ? 0 : STICKY);
        return new Row(
                path,
                serverPath,
                mode,
                name(metadata.uid(), accounts.users()),
                name(metadata.gid(), accounts.groups()),
                metadata.mtime().getEpochSecond(),
                kind == Kind.DIRECTORY ? 0 : length);
    }

    static Row of(TreePath path, TreePath serverPath, Found found, Accounts accounts) {
        Stat stat = found.stat();
        return of(
                path,
                serverPath,
                found.kind(),
                new Metadata(stat.permissions(), stat.uid(), stat.gid(), stat.mtime()),
                stat.size(),
                accounts);
    }

    private static String name(int id, Accounts.Names names) {
        return Objects.requireNonNullElse(names.name(id), Integer.toUnsignedString(id));
    }

    /** Parses {@code path serverpath mode uid gid mtime length}; a hash may follow. */
    static Row parse(List<String> fields) {
        TreePath path = path(fields.getFirst());
        if (!OCTAL.matcher(fields.get(2)).matches()) {
            throw new Failure("The mode \"" + Fields.excerpt(fields.get(2)) + "\" is not an octal number of 32 bits.");
        }
        long length = Fields.number("length", fields.get(6));
        if (length < 0) {
            throw new Failure("The length is negative.");
        }
        return new Row(
                path,
                fields.get(1).equals("-") ? path : path(fields.get(1)),
                Long.parseLong(fields.get(2), 8),
                fields.get(3),
                fields.get(4),
                Fields.number("mtime", fields.get(5)),
                length);
    }

    static TreePath path(String field) {
        TreePath path = TreePath.of(field.startsWith("./") ? field.substring(2) : field);
        if (path.isRoot()) {
            throw new Failure("The path is empty.");
        }
        return path;
    }

    String text() {
        String server = serverPath.equals(path)
                ? "-"
                : serverPath.toString().equals("-") ? "./-" : Fields.quote(serverPath.toString());
        return String.join(
                " ",
                Fields.quote(path.toString()),
                server,
                Long.toOctalString(mode),
                Fields.quote(uid),
                Fields.quote(gid),
                Long.toString(mtime),
                Long.toString(length));
    }

    long type() {
        return mode & (DIRECTORY | SYMLINK | DEVICE | FIFO);
    }

    boolean isDirectory() {
        return (mode & DIRECTORY) != 0;
    }

    /** Unix's twelve bits. */
    int permissions() {
        return (int) (mode & 07777)
                | ((mode & SET_UID) == 0 ? 0 : 04000)
                | ((mode & SET_GID) == 0 ? 0 : 02000)
                | ((mode & STICKY) == 0 ? 0 : 01000);
    }

    /** Whether the two have the same content, as far as a row can tell. */
    boolean looksLike(Row other) {
        return type() == other.type() && (isDirectory() || (mtime == other.mtime && length == other.length));
    }

    boolean sameMetadata(Row other) {
        return permissions() == other.permissions() && uid.equals(other.uid) && gid.equals(other.gid);
    }

    Row withUid(String name) {
        return new Row(path, serverPath, mode, name, gid, mtime, length);
    }

    /** With the mtime and length of another row, and only the permissions that both have. */
    Row cautiouslyUpdatedTo(Row other) {
        return new Row(path, serverPath, mode & other.mode, uid, gid, other.mtime, other.length);
    }
}
