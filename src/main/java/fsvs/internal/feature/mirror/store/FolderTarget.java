package fsvs.internal.feature.mirror.store;

import fsvs.config.TextFile;
import fsvs.content.ByteSink;
import fsvs.content.Streams;
import fsvs.internal.guard.secrets.GatedHistory;
import fsvs.internal.guard.secrets.PurgeRecord;
import fsvs.internal.svn.transfer.DumpReader;
import fsvs.internal.svn.transfer.HistoryFilter;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RevisionSink;
import fsvs.posix.Directory;
import fsvs.posix.Handle;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.SystemFailure;
import fsvs.tree.Bytes;
import fsvs.tree.Cached;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * A folder of dump files; docs/mirrors.md describes it. All writes go through one descriptor of the folder in which the
 * label was found, so none can land in a bare mount point. It asks nothing of a file system that FAT lacks.
 */
final class FolderTarget implements MirrorTarget {
    private static final String LABEL = "fsvs-mirror";

    private static final String PURGE_NOTE = "purged";
    private static final String NEWEST = "newest";
    private static final String SETTINGS = "settings";
    private static final Bytes UNFINISHED = Bytes.of(".unfinished");

    /** A piece ends at either, so that an interrupted sync keeps most of its work, and damage costs little. */
    private static final int PIECE_REVISIONS = 100;

    private static final long PIECE_BYTES = 16 << 20;

    private static final Duration LOCK_PATIENCE = Duration.ofSeconds(60);

    private final String path;
    private final String shown;
    private final Monitor monitor;
    private final Cached<Directory> folder = new Cached<>(this::open);
    private final List<Handle> opened = new ArrayList<>();

    FolderTarget(String path, Monitor monitor) {
        this.path = path;
        this.shown = "\"" + path + "\"";
        this.monitor = monitor;
    }

    private Directory open() {
        if (!HostFiles.isDirectory(path)) {
            throw absent();
        }
        Directory directory = Directory.open(path);
        opened.add(directory);
        return directory;
    }

    private Failure absent() {
        return new Failure("There is no mirror in " + shown + ". Is it mounted?");
    }

    private List<DumpPiece> pieces() {
        return folder.get().list().stream()
                .flatMap(name -> DumpPiece.named(name.toString()).stream())
                .toList();
    }

    private Optional<byte[]> read(String name) {
        try (OpenFile file = folder.get().openFile(Bytes.of(name))) {
            return Optional.ofNullable(file).map(HostFiles::readAll);
        }
    }

    private List<String> lines(String name) {
        return read(name).map(bytes -> TextFile.lines(HostPaths.join(path, name), bytes)).orElse(List.of()).stream()
                .map(TextFile.Line::text)
                .toList();
    }

    @Override
    public void claim(LocalHistory source, GatedHistory outlet) {
        if (folder.get().stat(Bytes.of(LABEL)) != null) {
            return;
        }
        List<DumpPiece> pieces = pieces();
        boolean ours = !pieces.isEmpty()
                && pieces.stream()
                        .allMatch(piece -> piece.mark().equals(source.mark(piece.last()))
                                && piece.ending().equals(ending(outlet)));
        if (!ours
                && !Set.of("lost+found", "System Volume Information", UNFINISHED.toString())
                        .containsAll(folder.get().list().stream()
                                .map(Bytes::toString)
                                .toList())) {
            throw new Failure(shown + " is not empty. Name a new folder, in it or elsewhere.");
        }
        byte[] label =
                OsText.encode(String.join("\n", FolderLabel.of(source, outlet).lines()) + "\n");
        // Of two machines that get here at once, one fails to create it.
        try (OpenFile file = folder.get().createFile(Bytes.of(LABEL))) {
            try {
                file.writeAt(0, label, 0, label.length);
                file.sync();
            } catch (Failure e) {
                folder.get().remove(Bytes.of(LABEL));
                throw e;
            }
        }
        folder.get().sync();
    }

    private static String ending(GatedHistory outlet) {
        return outlet.encrypts() ? DumpPiece.AGE : "";
    }

    /** The pieces, all of which are the source's. */
    private List<DumpPiece> checked(LocalHistory source, GatedHistory outlet) {
        if (folder.get().stat(Bytes.of(LABEL)) == null) {
            throw absent();
        }
        FolderLabel.of(source, outlet).require(lines(LABEL), HostPaths.join(path, LABEL));
        List<DumpPiece> pieces = pieces();
        // A piece that is missing may be one that another machine wrote, so the note of the newest counts too.
        List<DumpPiece> ends = new ArrayList<>(pieces.isEmpty() ? List.of() : List.of(pieces.getLast()));
        newest().ifPresent(ends::add);
        for (int index = 1; index < pieces.size(); index++) {
            if (pieces.get(index).first() != pieces.get(index - 1).last() + 1) {
                ends.addAll(pieces.subList(index - 1, index + 1));
            }
        }
        for (DumpPiece piece : ends) {
            if (!piece.mark().equals(source.mark(piece.last()))) {
                throw Foreign.history(shown, piece.last(), source);
            }
        }
        return pieces;
    }

    /** The last piece that was written, whether or not it still is there. */
    private Optional<DumpPiece> newest() {
        return read(NEWEST).flatMap(name -> DumpPiece.named(OsText.decode(name).strip()));
    }

    private static long unbroken(List<DumpPiece> pieces) {
        long last = -1;
        for (DumpPiece piece : pieces) {
            last = piece.first() == last + 1 ? piece.last() : last;
        }
        return last;
    }

    @Override
    public long holds(LocalHistory source, GatedHistory outlet) {
        return unbroken(checked(source, outlet));
    }

    @Override
    public void fill(LocalHistory source, GatedHistory outlet, LongConsumer held) {
        checked(source, outlet);
        lock();
        List<DumpPiece> pieces = new ArrayList<>(checked(source, outlet));
        held.accept(unbroken(pieces));
        monitor.begin("Mirroring", source.head() - unbroken(pieces), 0);
        while (unbroken(pieces) < source.head()) {
            long first = unbroken(pieces) + 1;
            long limit = pieces.stream()
                    .mapToLong(piece -> piece.first() - 1)
                    .filter(last -> last >= first)
                    .min()
                    .orElse(source.head());
            if (pieces.stream().anyMatch(piece -> piece.first() < first && piece.last() >= first)) {
                throw new Foreign(
                        "Two pieces in " + shown + " hold revision " + (first - 1) + ". Remove the longer one.");
            }
            pieces.add(write(source, outlet, first, Math.min(limit, first + PIECE_REVISIONS - 1)));
            pieces.sort(Comparator.comparingLong(DumpPiece::first));
            held.accept(unbroken(pieces));
        }
        DumpPiece last = pieces.getLast();
        if (!newest().equals(Optional.of(last))) {
            publish(out -> {
                Streams.write(out, OsText.encode(last.name() + "\n"));
                return NEWEST;
            });
        }
    }

    /** Keeps other writers away until this is closed, also those of other machines where the file system can. */
    private void lock() {
        OpenFile label = folder.get().openForWriting(Bytes.of(LABEL));
        opened.add(label);
        for (long start = System.nanoTime(); !label.tryLock(); LockSupport.parkNanos(50_000_000)) {
            monitor.advance(0, 0);
            if (System.nanoTime() - start > LOCK_PATIENCE.toNanos()) {
                throw new Failure("Another process is writing to " + shown + ".");
            }
        }
    }

    private DumpPiece write(LocalHistory source, GatedHistory outlet, long first, long limit) {
        String name = publish(out -> {
            MessageDigest digest = DigestUtils.getSha256Digest();
            AtomicLong next = new AtomicLong(first);
            outlet.dump(new DigestOutputStream(out, digest), source.uuid(), monitor, dump -> {
                do {
                    source.replay(next.getAndIncrement(), HistoryFilter.NONE, dump);
                } while (next.get() <= limit && dump.written() < PIECE_BYTES);
            });
            long last = next.get() - 1;
            String sha256 = HexFormat.of().formatHex(digest.digest());
            return new DumpPiece(first, last, source.mark(last), sha256, ending(outlet)).name();
        });
        return DumpPiece.named(name).orElseThrow();
    }

    /** Writes a file, which appears whole and durably under the name that {@code writer} returns. */
    private String publish(Function<OutputStream, String> writer) {
        Directory directory = folder.get();
        directory.remove(UNFINISHED);
        try {
            String name;
            try (OpenFile file = directory.createFile(UNFINISHED)) {
                OutputStream out = new BufferedOutputStream(file.output(), 1 << 17);
                name = writer.apply(out);
                Streams.close(out);
                file.sync();
            }
            directory.rename(UNFINISHED, Bytes.of(name));
            directory.sync();
            return name;
        } finally {
            directory.remove(UNFINISHED);
        }
    }

    @Override
    public boolean hasSettings(GatedHistory outlet) {
        return folder.get().stat(Bytes.of(SETTINGS + ending(outlet))) != null;
    }

    @Override
    public void saveSettings(byte[] settings, GatedHistory outlet) {
        publish(out -> {
            outlet.write(out, settings);
            return SETTINGS + ending(outlet);
        });
    }

    @Override
    public void leavePurgeNote(PurgeRecord record) {
        if (new FolderLabel(lines(LABEL)).isOf(record.uuid())
                && !Arrays.equals(read(PURGE_NOTE).orElse(null), record.note())) {
            lock();
            publish(out -> {
                Streams.write(out, record.note());
                return PURGE_NOTE;
            });
        }
    }

    @Override
    public Optional<PurgeRecord> purgeNote() {
        return read(PURGE_NOTE).map(note -> PurgeRecord.parse(HostPaths.join(path, PURGE_NOTE), note));
    }

    @Override
    public Extent inspect() {
        List<DumpPiece> pieces = pieces();
        List<String> label = read(LABEL).map(OsText::decode).orElse("").lines().toList();
        if (pieces.isEmpty() && label.isEmpty()) {
            throw absent();
        }
        if (!label.isEmpty() && label.getFirst().matches("fsvs mirror (?!1$)[0-9]+")) {
            throw new Failure("A newer fsvs wrote " + shown + ". Use that one.");
        }
        monitor.begin("Checking", pieces.size(), 0);
        long whole = -1;
        for (int index = 0; index < pieces.size(); index++) {
            DumpPiece piece = pieces.get(index);
            boolean twice = piece.first() <= whole
                    || (index + 1 < pieces.size() && pieces.get(index + 1).first() == piece.first());
            String doubled =
                    "Two pieces in " + shown + " hold revision " + piece.first() + ", perhaps from two machines.";
            String flaw = piece.first() > whole + 1
                    ? missing(whole + 1, piece.first() - 1)
                    : twice ? doubled : damageOf(piece);
            if (!flaw.isEmpty()) {
                return new Extent(whole, flaw);
            }
            whole = piece.last();
            monitor.advance(1, 0);
        }
        long newest = newest().map(DumpPiece::last).orElse(0L);
        return new Extent(whole, newest > whole ? missing(whole + 1, newest) : "");
    }

    private String missing(long first, long last) {
        return shown + " lacks the piece with "
                + (first == last ? "revision " + first : "revisions " + first + " to " + last) + ".";
    }

    /** Empty if there is none. */
    private String damageOf(DumpPiece piece) {
        MessageDigest digest = DigestUtils.getSha256Digest();
        try {
            OutputStream sink = new DigestOutputStream(OutputStream.nullOutputStream(), digest);
            Streams.copy(input(piece.name()), sink, Integer.MAX_VALUE, monitor);
        } catch (SystemFailure e) {
            return e.getMessage();
        }
        return HexFormat.of().formatHex(digest.digest()).equals(piece.sha256())
                ? ""
                : "\"" + HostPaths.join(path, piece.name()) + "\" is damaged: its checksum fails.";
    }

    private InputStream input(String name) {
        OpenFile file = HostFiles.open(HostPaths.join(path, name));
        if (file == null) {
            throw new Failure("\"" + HostPaths.join(path, name) + "\" has vanished.");
        }
        return file.sequentialInput();
    }

    /** Reads a file's plain text. */
    private <T> T reading(String name, String identity, Function<InputStream, T> reader) {
        if (name.endsWith(DumpPiece.AGE)) {
            return AgeDecryption.read(HostPaths.join(path, name), identity, reader);
        }
        InputStream in = input(name);
        try {
            return reader.apply(in);
        } finally {
            // It has no more to give than is read here, unless the reader stopped early.
            Streams.copy(in, OutputStream.nullOutputStream());
        }
    }

    @Override
    public String replay(long last, String identity, RevisionSink sink) {
        Set<String> uuids = new HashSet<>();
        for (DumpPiece piece : pieces()) {
            if (piece.first() <= last) {
                uuids.add(replay(piece, Math.min(last, piece.last()), identity, sink));
            }
            if (uuids.size() > 1) {
                throw new Failure("The pieces in " + shown + " are of two repositories. The last whole revision is "
                        + (piece.first() - 1) + ".");
            }
        }
        return uuids.iterator().next();
    }

    private String replay(DumpPiece piece, long last, String identity, RevisionSink sink) {
        try {
            String file = HostPaths.join(path, piece.name());
            return reading(piece.name(), identity, in -> new DumpReader(in, file).replay(piece.first(), last, sink));
        } catch (AgeDecryption.Refused e) {
            long whole = piece.first() - 1;
            String advice = "\nWith that key, the last whole revision is " + whole + "; \"fsvs recover -r " + whole
                    + "\" recovers that. The file may hold several keys.";
            throw whole < 1 ? e : new Failure(e.getMessage() + advice, e);
        }
    }

    @Override
    public Optional<byte[]> settings(String identity) {
        return Stream.of(SETTINGS + DumpPiece.AGE, SETTINGS)
                .filter(name -> folder.get().stat(Bytes.of(name)) != null)
                .findFirst()
                .map(name -> reading(name, identity, in -> {
                    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
                    try {
                        in.transferTo(ByteSink.capped(bytes, HostFiles.READ_LIMIT));
                    } catch (IOException e) {
                        throw new Failure("Cannot read the settings in " + shown + ": " + e.getMessage(), e);
                    }
                    return bytes.toByteArray();
                }));
    }

    @Override
    public void close() {
        opened.forEach(Handle::close);
    }
}
