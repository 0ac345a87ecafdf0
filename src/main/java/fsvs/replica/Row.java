package fsvs.replica;

import fsvs.disk.Found;
import fsvs.interchange.Account;
import fsvs.posix.Accounts;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.List;

/**
 * What a database line or a log line says of one entry.
 *
 * @param mtime in seconds since 1970
 */
record Row(TreePath path, TreePath serverPath, Mode mode, String uid, String gid, long mtime, long length) {

    static Row of(TreePath path, TreePath serverPath, Kind kind, Metadata metadata, long length, Accounts accounts) {
        return new Row(
                path,
                serverPath,
                Mode.of(kind, metadata.mode()),
                Account.of(metadata.uid(), accounts.users()).text(),
                Account.of(metadata.gid(), accounts.groups()).text(),
                metadata.mtime().getEpochSecond(),
                kind == Kind.DIRECTORY ? 0 : length);
    }

    static Row of(TreePath path, TreePath serverPath, Found found, Accounts accounts) {
        Stat stat = found.stat();
        return of(path, serverPath, found.kind(), stat.basicMetadata(), stat.size(), accounts);
    }

    /** Parses {@code path serverpath mode uid gid mtime length}; a hash may follow. */
    static Row parse(List<String> fields) {
        TreePath path = path(fields.getFirst());
        Mode mode = Mode.parse(fields.get(2));
        long length = Fields.number("length", fields.get(6));
        if (length < 0) {
            throw new Failure("The length is negative.");
        }
        return new Row(
                path,
                fields.get(1).equals("-") ? path : path(fields.get(1)),
                mode,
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

    boolean hasTypeOf(Row other) {
        return mode.hasTypeOf(other.mode);
    }

    boolean isDirectory() {
        return mode.isDirectory();
    }

    int permissions() {
        return mode.permissions();
    }

    /** Whether the two have the same content, as far as a row can tell. */
    boolean looksLike(Row other) {
        return hasTypeOf(other) && (isDirectory() || (mtime == other.mtime && length == other.length));
    }

    boolean sameMetadata(Row other) {
        return permissions() == other.permissions() && uid.equals(other.uid) && gid.equals(other.gid);
    }

    Row withUid(String name) {
        return new Row(path, serverPath, mode, name, gid, mtime, length);
    }

    /** With the mtime and length of another row, and only the permissions that both have. */
    Row cautiouslyUpdatedTo(Row other) {
        return new Row(path, serverPath, mode.limitedTo(other.mode), uid, gid, other.mtime, other.length);
    }
}
