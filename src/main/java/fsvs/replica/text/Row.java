package fsvs.replica.text;

import fsvs.disk.Found;
import fsvs.interchange.Account;
import fsvs.interchange.Media;
import fsvs.posix.Accounts;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a database line or a log line says of one entry.
 *
 * @param mtime in seconds since 1970
 */
public record Row(TreePath path, TreePath serverPath, Mode mode, String uid, String gid, long mtime, long length) {

    public static Row of(
            TreePath path, TreePath serverPath, Kind kind, Metadata metadata, long length, Accounts accounts) {
        return new Row(
                path,
                serverPath,
                Mode.of(kind, metadata.mode()),
                Account.of(metadata.uid(), accounts.users()).text(),
                Account.of(metadata.gid(), accounts.groups()).text(),
                metadata.mtime().getEpochSecond(),
                kind == Kind.DIRECTORY ? 0 : length);
    }

    public static Row of(TreePath path, TreePath serverPath, Found found, Accounts accounts) {
        Stat stat = found.stat();
        return of(path, serverPath, found.kind(), stat.basicMetadata(), stat.size(), accounts);
    }

    /** Parses {@code path serverpath mode uid gid mtime length}; a hash may follow. */
    public static Row parse(List<String> fields) {
        TreePath path = path(fields.getFirst());
        Mode mode = Mode.parse(fields.get(2));
        long length = Fields.number("length", fields.get(6));
        if (length < 0) {
            throw new Failure("The length is negative.");
        }
        return new Row(
                path,
                serverPath(fields.get(1), path),
                mode,
                fields.get(3),
                fields.get(4),
                Fields.number("mtime", fields.get(5)),
                length);
    }

    private static TreePath serverPath(String field, TreePath path) {
        if (field.isEmpty()) {
            throw new Failure("The server path is empty.");
        }
        return field.equals("-") ? path : path(field);
    }

    public static TreePath path(String field) {
        TreePath path = TreePath.of(field.startsWith("./") ? field.substring(2) : field);
        if (path.isRoot()) {
            throw new Failure("The path is empty.");
        }
        return path;
    }

    public String text() {
        return String.join(
                " ",
                Fields.quote(path.toString()),
                serverField(),
                mode.text(),
                Fields.quote(uid),
                Fields.quote(gid),
                Long.toString(mtime),
                Long.toString(length));
    }

    /** A dash stands for the client's path, so a server path of that name needs another spelling. */
    private String serverField() {
        if (serverPath.equals(path)) {
            return "-";
        }
        return serverPath.toString().equals("-") ? "./-" : Fields.quote(serverPath.toString());
    }

    public boolean hasTypeOf(Row other) {
        return mode.hasTypeOf(other.mode);
    }

    public boolean isDirectory() {
        return mode.isDirectory();
    }

    public int permissions() {
        return mode.permissions();
    }

    /** Whether the two have the same content, as far as a row can tell. */
    public boolean looksLike(Row other) {
        return hasTypeOf(other) && (isDirectory() || (mtime == other.mtime && length == other.length));
    }

    public boolean sameMetadata(Row other) {
        return permissions() == other.permissions() && uid.equals(other.uid) && gid.equals(other.gid);
    }

    public Row withUid(String name) {
        return new Row(path, serverPath, mode, name, gid, mtime, length);
    }

    /** With the permissions and owners of another row. */
    public Row withAccessOf(Row other) {
        return new Row(path, serverPath, other.mode, other.uid, other.gid, mtime, length);
    }

    /**
     * This row of an entry on disk, less what its file system has made up. FAT shows the mount's mode and owner and a
     * rounded time, so there those of the recorded row stand.
     */
    public Row asMeant(Found found, Media media, @Nullable Row recorded) {
        if (!media.isFat(found)) {
            return this;
        }
        if (recorded == null || !hasTypeOf(recorded)) {
            return new Row(
                    path, serverPath, Mode.of(found.kind(), Media.presumedMode(found.kind())), uid, gid, mtime, length);
        }
        return withAccessOf(recorded).withMtime(media.hasTime(found, recorded.mtime) ? recorded.mtime : mtime);
    }

    /** Whether a tree can have this entry at a place. If it cannot, the entry's absence is no deletion. */
    public boolean fits(TreePath place, Media media) {
        return !media.isFat(place)
                || (mode.isPlain() && Media.fatHolds(place, isDirectory() ? Kind.DIRECTORY : Kind.FILE));
    }

    public Row withMtime(long second) {
        return new Row(path, serverPath, mode, uid, gid, second, length);
    }

    /** With the mtime and length of another row, and only the permissions that both have. */
    public Row cautiouslyUpdatedTo(Row other) {
        return new Row(path, serverPath, mode.limitedTo(other.mode), uid, gid, other.mtime, other.length);
    }
}
