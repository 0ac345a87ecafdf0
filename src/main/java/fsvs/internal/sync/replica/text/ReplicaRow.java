package fsvs.internal.sync.replica.text;

import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.PortableAccount;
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
public record ReplicaRow(
        TreePath path, TreePath serverPath, Plan9Mode mode, String uid, String gid, long mtime, long length) {

    public static ReplicaRow of(
            TreePath path, TreePath serverPath, Kind kind, Metadata metadata, long length, Accounts accounts) {
        Plan9Mode mode = Plan9Mode.of(kind, metadata.mode());
        String user = PortableAccount.of(metadata.uid(), accounts.users()).text();
        String group = PortableAccount.of(metadata.gid(), accounts.groups()).text();
        long mtime = metadata.mtime().getEpochSecond();
        return new ReplicaRow(path, serverPath, mode, user, group, mtime, kind == Kind.DIRECTORY ? 0 : length);
    }

    public static ReplicaRow of(TreePath path, TreePath serverPath, Found found, Accounts accounts) {
        Stat stat = found.stat();
        return of(path, serverPath, found.kind(), stat.basicMetadata(), stat.size(), accounts);
    }

    /** Parses {@code path serverpath mode uid gid mtime length}; a hash may follow. */
    public static ReplicaRow parse(List<String> fields) {
        TreePath path = path(fields.getFirst());
        Plan9Mode mode = Plan9Mode.parse(fields.get(2));
        long length = QuotedFields.number("length", fields.get(6));
        if (length < 0) {
            throw new Failure("The length is negative.");
        }
        TreePath serverPath = serverPath(fields.get(1), path);
        long mtime = QuotedFields.number("mtime", fields.get(5));
        return new ReplicaRow(path, serverPath, mode, fields.get(3), fields.get(4), mtime, length);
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
        String paths = QuotedFields.quote(path.toString()) + " " + serverField();
        String owners = QuotedFields.quote(uid) + " " + QuotedFields.quote(gid);
        return paths + " " + mode.text() + " " + owners + " " + mtime + " " + length;
    }

    /** A dash stands for the client's path, so a server path of that name needs another spelling. */
    private String serverField() {
        if (serverPath.equals(path)) {
            return "-";
        }
        return serverPath.toString().equals("-") ? "./-" : QuotedFields.quote(serverPath.toString());
    }

    public boolean hasTypeOf(ReplicaRow other) {
        return mode.hasTypeOf(other.mode);
    }

    public boolean isDirectory() {
        return mode.isDirectory();
    }

    public int permissions() {
        return mode.permissions();
    }

    /** Whether the two have the same content, as far as a row can tell. */
    public boolean looksLike(ReplicaRow other) {
        return hasTypeOf(other) && (isDirectory() || (mtime == other.mtime && length == other.length));
    }

    public boolean sameMetadata(ReplicaRow other) {
        return permissions() == other.permissions() && uid.equals(other.uid) && gid.equals(other.gid);
    }

    public ReplicaRow withUid(String name) {
        return new ReplicaRow(path, serverPath, mode, name, gid, mtime, length);
    }

    /** With the permissions and owners of another row. */
    public ReplicaRow withAccessOf(ReplicaRow other) {
        return new ReplicaRow(path, serverPath, other.mode, other.uid, other.gid, mtime, length);
    }

    /** This row without the values that FAT makes up: the recorded mode, owners and exact time replace them. */
    public ReplicaRow asMeant(Found found, FileSystemLimits limits, @Nullable ReplicaRow recorded) {
        if (!limits.isFat(found)) {
            return this;
        }
        if (recorded == null || !hasTypeOf(recorded)) {
            return withMode(Plan9Mode.of(found.kind(), FileSystemLimits.presumedMode(found.kind())));
        }
        return withAccessOf(recorded).withMtime(limits.hasTime(found, recorded.mtime) ? recorded.mtime : mtime);
    }

    /** Whether a tree can have this entry at a place. If it cannot, the entry's absence is no deletion. */
    public boolean fits(TreePath place, FileSystemLimits limits) {
        return !limits.isFat(place)
                || (mode.isPlain() && FileSystemLimits.fatHolds(place, isDirectory() ? Kind.DIRECTORY : Kind.FILE));
    }

    public ReplicaRow withMode(Plan9Mode changed) {
        return new ReplicaRow(path, serverPath, changed, uid, gid, mtime, length);
    }

    public ReplicaRow withMtime(long second) {
        return new ReplicaRow(path, serverPath, mode, uid, gid, second, length);
    }

    /** With the mtime and length of another row, and only the permissions that both have. */
    public ReplicaRow cautiouslyUpdatedTo(ReplicaRow other) {
        return new ReplicaRow(path, serverPath, mode.limitedTo(other.mode), uid, gid, other.mtime, other.length);
    }
}
