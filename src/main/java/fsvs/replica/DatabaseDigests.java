package fsvs.replica;

import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.internal.sync.replica.text.QuotedFields;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.io.BufferedOutputStream;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The MD5s that belong to a database's rows, in a file beside it. A row alone misses an edit that keeps the length and
 * the second of the mtime. Without this file, rows are all there is to go by, as on Plan 9.
 */
final class DatabaseDigests {
    static final String SUFFIX = ".md5";
    private static final List<String> MAGIC = List.of("fsvs-replica-md5", "1");

    private final String file;
    private final Map<TreePath, Digest> known = new TreeMap<>();
    private long lastLogTime;
    private boolean changed;

    /**
     * The content that a row with this mtime and length stands for.
     *
     * @param stamps of the client's and the server's entry when it was seen to have this content; 0 for none
     */
    private record Digest(long mtime, long length, Md5 md5, Map<ReplicaSide, Long> stamps) {}

    DatabaseDigests(String database) {
        file = database + SUFFIX;
        try (OpenFile in = HostFiles.open(file)) {
            if (in != null) {
                load(new QuotedFields(file, in.sequentialInput()));
            }
        }
    }

    private void load(QuotedFields lines) {
        try {
            QuotedFields.Line header = lines.next();
            if (header == null
                    || header.fields().size() != 3
                    || !header.fields().subList(0, 2).equals(MAGIC)) {
                throw new Failure("The first line is unknown.");
            }
            lastLogTime = Long.parseLong(header.fields().getLast());
            for (QuotedFields.Line line = lines.next(); line != null; line = lines.next()) {
                List<String> fields = line.fields();
                Md5 md5 = fields.size() == 6 ? Md5.parse(fields.get(3)) : null;
                if (md5 == null) {
                    throw line.failure("It is damaged.");
                }
                long mtime = Long.parseLong(fields.get(1));
                long length = Long.parseLong(fields.get(2));
                Map<ReplicaSide, Long> stamps = stamps(Long.parseLong(fields.get(4)), Long.parseLong(fields.get(5)));
                known.put(ReplicaRow.path(fields.getFirst()), new Digest(mtime, length, md5, stamps));
            }
        } catch (Failure | NumberFormatException e) {
            throw new Failure(
                    "\"" + file + "\" does not hold this database's MD5s. Move it away; it is then made anew.", e);
        }
    }

    private @Nullable Digest valid(@Nullable ReplicaRow row) {
        Digest digest = row == null ? null : known.get(row.path());
        return row != null && digest != null && digest.mtime == row.mtime() && digest.length == row.length()
                ? digest
                : null;
    }

    /** The MD5 that belongs to a row; null if it is not known. */
    @Nullable
    Md5 of(ReplicaRow row) {
        Digest digest = valid(row);
        return digest == null ? null : digest.md5;
    }

    /** The MD5 of an entry, which is read unless it is untouched since it had the content of {@code base}. */
    Md5 read(Found found, ReplicaSide side, @Nullable ReplicaRow base, Monitor monitor) {
        Digest digest = valid(base);
        long stamp = stamp(found);
        if (digest != null && stamp != 0 && Objects.equals(digest.stamps.get(side), stamp)) {
            return digest.md5;
        }
        Md5 md5 = switch (found.content(monitor)) {
            case Content.File file -> file.md5();
            case Content.Symlink(Bytes target) -> Md5.of(OsText.encode("\0link " + target));
            case Content.Device device ->
                Md5.of(OsText.encode("\0" + device.kind().typeBits() + " " + device.major() + " " + device.minor()));
            case Content.Fifo _, Content.Directory _ ->
                Md5.of(OsText.encode("\0" + found.kind().typeBits()));
        };
        if (base != null && digest != null && digest.md5.equals(md5)) {
            put(base, md5, side, found);
        }
        return md5;
    }

    /** Notes the content of a row, and that an entry was seen to have it. */
    void put(ReplicaRow row, Md5 md5, ReplicaSide side, Found found) {
        if (!row.isDirectory()) {
            Digest old = known.get(row.path());
            Map<ReplicaSide, Long> stamps =
                    new HashMap<>(old != null && old.md5.equals(md5) ? old.stamps : stamps(0, 0));
            stamps.put(side, stamp(found));
            Digest digest = new Digest(row.mtime(), row.length(), md5, Map.copyOf(stamps));
            changed |= !digest.equals(known.put(row.path(), digest));
        }
    }

    private static Map<ReplicaSide, Long> stamps(long client, long server) {
        return Map.of(ReplicaSide.CLIENT, client, ReplicaSide.SERVER, server);
    }

    void remove(TreePath path) {
        changed |= known.remove(path) != null;
    }

    private static long stamp(Found found) {
        Stamp stamp = found.stamp();
        return stamp.settled()
                ? Md5.of(OsText.encode(stamp.inode() + " " + stamp.size() + " " + stamp.mtime() + " " + stamp.ctime()))
                        .high()
                : 0;
    }

    /** The time of the last log that was made with this database. */
    long lastLogTime() {
        return lastLogTime;
    }

    void loggedAt(long time) {
        changed |= time != lastLogTime;
        lastLogTime = time;
    }

    void save() {
        if (changed) {
            HostFiles.replace(
                    file,
                    0600,
                    /* durable= */ true,
                    open -> {
                        OutputStream out = new BufferedOutputStream(open.output(), 64 * 1024);
                        Streams.write(out, OsText.encode(String.join(" ", MAGIC) + " " + lastLogTime + "\n"));
                        known.forEach((path, digest) -> {
                            String content = digest.mtime + " " + digest.length + " " + digest.md5;
                            String stamps =
                                    digest.stamps.get(ReplicaSide.CLIENT) + " " + digest.stamps.get(ReplicaSide.SERVER);
                            Streams.write(
                                    out,
                                    OsText.encode(
                                            QuotedFields.quote(path.toString()) + " " + content + " " + stamps + "\n"));
                        });
                        Streams.close(out);
                    });
        }
    }
}
