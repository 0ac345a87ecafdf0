package fsvs.replica;

import static java.util.Objects.requireNonNull;

import fsvs.internal.sync.interchange.OpenMode;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.replica.text.QuotedFields;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A replica database: an append-only text file in which the last line for a path wins. */
public final class Database implements AutoCloseable {
    private static final String REMOVED = "REMOVED";
    private static final String SAVED_SUFFIX = ".saved";

    private final String path;
    private final @Nullable OpenFile file;
    private final NavigableMap<TreePath, ReplicaRow> rows;
    private final Set<TreePath> annulled;
    private final DatabaseDigests digests;
    private final ByteArrayOutputStream pending = new ByteArrayOutputStream();
    private final long end;

    /**
     * What a database holds.
     *
     * @param annulled the paths that some line annuls
     * @param torn a last line that was not written to its end
     */
    record Contents(
            NavigableMap<TreePath, ReplicaRow> rows, Set<TreePath> annulled, Optional<QuotedFields.Line> torn) {}

    private Database(String given, @Nullable OpenFile file, OpenMode mode, Monitor monitor) {
        boolean writing = mode == OpenMode.WRITE;
        this.path = HostPaths.real(given);
        this.file = file;
        if (writing && !requireNonNull(file).tryLock()) {
            throw new Failure("Another fsvs is using the database \"" + given + "\"; try again when it has ended.");
        }
        QuotedFields lines =
                new QuotedFields(given, file == null ? InputStream.nullInputStream() : file.sequentialInput());
        Contents contents = read(lines, monitor);
        if (writing && lines.converted()) {
            throw new Failure("The database \"" + given
                    + "\" is in UTF-16, so lines cannot be added. \"fsvs replica compactdb\" prints it as UTF-8.");
        }
        this.rows = contents.rows();
        this.annulled = contents.annulled();
        long size = file == null ? 0 : file.stat().size();
        this.end = contents.torn().map(QuotedFields.Line::offset).orElse(size);
        this.digests = new DatabaseDigests(path);
    }

    /** A database that does not exist is empty. For writing it is created and locked. */
    static Database open(String given, OpenMode mode, Monitor monitor) {
        boolean writing = mode == OpenMode.WRITE;
        Stat stat = HostFiles.stat(given);
        if (stat != null && (writing ? stat.kind() != Kind.FILE : stat.isDirectory())) {
            throw new Failure("The database \"" + given + "\" is not a regular file.");
        }
        OpenFile file = writing ? HostFiles.openOrCreate(given) : HostFiles.open(given);
        try {
            return new Database(given, file, mode, monitor);
        } catch (RuntimeException e) {
            if (file != null) {
                file.close();
            }
            throw e;
        }
    }

    /** Passes the lines of an equivalent database, sorted by the bytes of their paths and without outdated or annulled ones. */
    public static void compact(String path, Consumer<String> receiver, Monitor monitor) {
        try (OpenFile file = HostFiles.open(path)) {
            if (file == null) {
                throw new Failure("The database \"" + path + "\" does not exist.");
            }
            read(new QuotedFields(path, file.sequentialInput()), monitor).rows().values().stream()
                    .sorted(Comparator.comparing(row -> row.path().bytes()))
                    .forEach(row -> receiver.accept(row.text()));
        }
    }

    static Contents read(QuotedFields lines, Monitor monitor) {
        NavigableMap<TreePath, ReplicaRow> rows = new TreeMap<>();
        Set<TreePath> annulled = new HashSet<>();
        for (QuotedFields.Line line = lines.next(); line != null; line = lines.next()) {
            if (line.isTorn()) {
                monitor.note(line.failure("It has no line end, so it is taken for an interrupted write and ignored.")
                        .getMessage());
                return new Contents(rows, annulled, Optional.of(line));
            }
            ReplicaRow row = line.parse(Database::parse).orElse(null);
            TreePath path = line.parse(fields -> ReplicaRow.path(fields.getFirst()));
            if (rows.compute(path, (key, old) -> row) == null) {
                annulled.add(path);
            }
        }
        return new Contents(rows, annulled, Optional.empty());
    }

    /** Empty for a line that annuls its path. */
    private static Optional<ReplicaRow> parse(List<String> given) {
        List<String> fields = new ArrayList<>(given);
        if (fields.size() == 6) {
            fields.add(1, "-");
        }
        if (fields.size() != 7 && fields.size() != 8) {
            throw QuotedFields.wrongCount(given.size(), "path serverpath mode uid gid mtime length");
        }
        if (fields.get(1).isEmpty()) {
            // Plan 9 writes such lines, and a database that is refused could not be mended by any later line.
            fields.set(1, "-");
        }
        return fields.get(2).equals(REMOVED) ? Optional.empty() : Optional.of(ReplicaRow.parse(fields));
    }

    NavigableMap<TreePath, ReplicaRow> rows() {
        return Collections.unmodifiableNavigableMap(rows);
    }

    /** Whether the path had a row and was then deleted. Compacting the database forgets this. */
    boolean isAnnulled(TreePath gone) {
        return annulled.contains(gone) && !rows.containsKey(gone);
    }

    DatabaseDigests digests() {
        return digests;
    }

    /** Where local versions go that are overwritten on request. */
    String savedFolder() {
        return path + SAVED_SUFFIX;
    }

    /** Where the mounts in the database's tree are remembered. */
    String mountsFile() {
        return path + ".mounts";
    }

    /** A part of a tree without the database's own files, if they lie there. */
    TreeSelection withoutOwnFiles(TreeSelection part, String root) {
        return part.withoutHostPaths(root, List.of(path, path + DatabaseDigests.SUFFIX, savedFolder(), mountsFile()));
    }

    void put(ReplicaRow row) {
        if (!row.equals(rows.put(row.path(), row))) {
            pending.writeBytes(OsText.encode(row.text() + "\n"));
        }
    }

    void remove(TreePath gone) {
        digests.remove(gone);
        if (rows.remove(gone) != null) {
            pending.writeBytes(
                    OsText.encode(QuotedFields.quote(gone.toString()) + " xxx " + REMOVED + " xxx xxx 0 0\n"));
        }
    }

    /** Makes the changes durable, in place of a torn last line. This ends the use of the database. */
    void save() {
        OpenFile out = requireNonNull(file);
        if (pending.size() > 0 || out.stat().size() > end) {
            out.truncate(end);
            out.writeAt(end, pending.toByteArray(), 0, pending.size());
            out.sync();
            HostFiles.sync(HostPaths.parent(path));
        }
        digests.save();
    }

    @Override
    public void close() {
        if (file != null) {
            file.close();
        }
    }
}
