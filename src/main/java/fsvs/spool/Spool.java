package fsvs.spool;

import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.content.Blocks;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.SystemFailure;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The spool files of one working copy. Writers hold its {@link Lock}; readers need none. */
public final class Spool {
    /** With the number of a URL after it, the name of the index by which its history is searched. */
    public static final String SEARCH_INDEX = "search-";

    private static final SealedFile DIR = new SealedFile("dir", 1, SealedFile.SYNC_REPOS);
    private static final SealedFile JOURNAL = new SealedFile("journal", 1, SealedFile.SYNC_REPOS);
    private static final SealedFile PROP = new SealedFile(
            "prop",
            1,
            "It held uncommitted properties, perhaps a commit-pipe. Remove it, run \"fsvs sync-repos\" and set them again.");

    private final UnaryOperator<String> folderOf;
    private final String root;
    private final String folder;

    /** @param folderOf gives the spool folder of an absolute path */
    public Spool(String root, UnaryOperator<String> folderOf) {
        this.folderOf = folderOf;
        this.root = root;
        this.folder = folderOf.apply(root);
    }

    public String file(String name) {
        return HostPaths.join(folder, name);
    }

    public String folderOf(TreePath entry) {
        return folderOf.apply(entry.under(root));
    }

    String file(TreePath entry, String name) {
        return HostPaths.join(folderOf(entry), name);
    }

    /** Creates the folder, and returns the path of the lock file in it. */
    public String lockFile() {
        try {
            return created(file("lock"));
        } catch (SystemFailure e) {
            throw new Failure(
                    e.getMessage() + "\nThis command has to write to the spool; FSVS_WAA names another one.", e);
        }
    }

    /** Creates the folders of a file: the spool and its three levels private, what lies above it as usual. */
    private static String created(String file) {
        String leaf = HostPaths.parent(file);
        HostFiles.makeDirectories(HostPaths.parent(HostPaths.parent(HostPaths.parent(leaf))), 0700, 0755);
        HostFiles.makeDirectories(leaf, 0700, 0700);
        return file;
    }

    /** Whether the {@code dir} file is one that FSVS in C wrote. */
    public boolean isLegacy() {
        try (OpenFile file = HostFiles.open(file("dir"))) {
            byte[] start = new byte[LegacyDir.SIGNATURE.length()];
            return file != null
                    && file.read(start, 0, start.length) > 0
                    && new String(start, US_ASCII).equals(LegacyDir.SIGNATURE);
        }
    }

    /** The records; null if there is no {@code dir} file. */
    public @Nullable Ledger ledger() {
        ByteBuffer bytes = SealedFile.map(file("dir"));
        return bytes == null
                ? null
                : DIR.decode(
                        file("dir"),
                        bytes,
                        payload ->
                                new Ledger(payload, bytes.limit() + "-" + bytes.getInt(bytes.limit() - Integer.BYTES)));
    }

    /** Whether the {@code dir} file of a used copy is gone. Scripts delete that file to start afresh. */
    public boolean hasLostRecords() {
        return !HostFiles.exists(file("dir"))
                && HostFiles.exists(file("revs"))
                && LegacyDir.revisions(this).values().stream().anyMatch(revision -> revision > 0);
    }

    /** Stores the records. {@code revs} repeats the header's revisions for scripts, and is never read back. */
    public void save(Ledger ledger) {
        DIR.write(file("dir"), ledger.payload());
        StringBuilder revisions = new StringBuilder();
        ledger.header()
                .urls()
                .forEach((number, state) -> revisions.append(number + " " + state.revision() + " 0 0 0 0\n"));
        writeDerived(file("revs"), revisions.toString().getBytes(US_ASCII));
    }

    private static void writeDerived(String path, byte[] content) {
        HostFiles.replace(path, 0600, false, file -> file.writeAt(0, content, 0, content.length));
    }

    public @Nullable Journal journal() {
        return JOURNAL.read(file("journal"), Journal::decode);
    }

    public void saveJournal(Journal journal) {
        JOURNAL.stream(file("journal"), journal::encode);
    }

    public void clearJournal() {
        HostFiles.remove(file("journal"));
    }

    /** The blocks of a file's base; none if they are missing or are not the ones that the base names. */
    public Blocks blocks(Tracked record, Monitor monitor) {
        Base base = record.base();
        byte[] text = base == null || base.blocks() == 0 ? null : HostFiles.read(file(record.path(), "md5s"));
        if (base == null || text == null) {
            return Blocks.NONE;
        }
        Blocks blocks = Blocks.parse(text);
        if (blocks != null && blocks.fingerprint() == base.blocks()) {
            return blocks;
        }
        monitor.warn(
                Warning.SPOOL_DAMAGED,
                "\"" + file(record.path(), "md5s") + "\" is damaged, so all of \""
                        + record.path().dotted() + "\" is read. \"fsvs sync-repos\" mends that.");
        return Blocks.NONE;
    }

    /** Stores or removes a file's blocks. They need no sync: the base holds their fingerprint. */
    public void saveBlocks(TreePath entry, Blocks blocks) {
        if (blocks.isEmpty()) {
            HostFiles.remove(file(entry, "md5s"));
        } else {
            writeDerived(created(file(entry, "md5s")), blocks.toText());
        }
    }

    /** An entry's pending property changes. For a {@code prop} file of FSVS in C, that is all of its properties. */
    public PropertyChanges properties(TreePath entry) {
        String path = file(entry, "prop");
        ByteBuffer bytes = SealedFile.read(path);
        if (bytes == null) {
            return PropertyChanges.NONE;
        }
        return Gdbm.isGdbm(bytes)
                ? LegacyDir.properties(path, bytes)
                : PROP.decode(path, bytes, payload -> PropertyChanges.decode(new Decoder(payload, 0)));
    }

    /** Whether an entry's {@code prop} file is one that FSVS in C wrote. */
    public boolean hasLegacyProperties(TreePath entry) {
        ByteBuffer bytes = SealedFile.read(file(entry, "prop"));
        return bytes != null && Gdbm.isGdbm(bytes);
    }

    public void saveProperties(TreePath entry, PropertyChanges changes) {
        LegacyDir.keepAside(file(entry, "prop"));
        if (changes.isEmpty()) {
            HostFiles.remove(file(entry, "prop"));
        } else {
            PROP.write(created(file(entry, "prop")), changes.encode());
        }
    }

    /** The names of the side files of a conflict, which lie beside the entry. */
    public List<Bytes> conflictFiles(TreePath entry) {
        byte[] list = HostFiles.read(file(entry, "cflct"));
        String text = list == null ? "" : OsText.decode(list);
        if (!text.isEmpty() && !text.endsWith("\0\n")) {
            throw DIR.damaged(file(entry, "cflct"));
        }
        return Stream.of(text.split("\0\n", -1))
                .filter(name -> !name.isEmpty())
                .map(Bytes::of)
                .toList();
    }

    public void saveConflictFiles(TreePath entry, List<Bytes> names) {
        if (names.isEmpty()) {
            HostFiles.remove(file(entry, "cflct"));
        } else {
            HostFiles.replace(
                    created(file(entry, "cflct")),
                    0600,
                    OsText.encode(names.stream().map(name -> name + "\0\n").collect(Collectors.joining())));
        }
    }
}
