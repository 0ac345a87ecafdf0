package fsvs.internal.svn.fsfs;

import static java.nio.charset.StandardCharsets.US_ASCII;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The folder of a local repository, and where its files lie.
 *
 * @param perShard how many revisions share a directory; 0 if all do
 * @param logical whether items are addressed by number and not by offset
 */
public record RepositoryFolder(String root, int format, long perShard, boolean logical) {
    private static final int NEWEST_FORMAT = 8;
    /** Before this format, {@code current} also counts the nodes and copies, and nothing counts the transactions. */
    private static final int FORMAT_WITH_LOCAL_IDS = 3;

    /** What {@code db/current} says: the newest revision and, in the oldest formats, the next free ids. */
    public record Current(long revision, long nextNode, long nextCopy) {}

    /** The repository that a path leads into; null if this user can see none. It fails for one that cannot be used. */
    public static @Nullable RepositoryFolder holding(String path) {
        for (String root = path; ; root = HostPaths.parent(root)) {
            if (HostFiles.exists(root + "/format") && HostFiles.isDirectory(root + "/db")) {
                return at(root);
            }
            if (root.equals("/")) {
                return null;
            }
        }
    }

    public static RepositoryFolder at(String root) {
        String type = HostFiles.exists(root + "/db/DB_CONFIG")
                ? "bdb"
                : text(root + "/db/fs-type").strip();
        if (type.equals("bdb") || type.equals("fsx")) {
            throw new Failure("\"" + root + "\" is " + (type.equals("bdb") ? "a Berkeley DB (BDB)" : "an FSX")
                    + " repository, and only FSFS can be opened through file://.\n"
                    + "Reach it through svnserve, or convert it with \"svnadmin dump\" and \"svnadmin load\".");
        }
        if (!type.equals("fsfs")) {
            throw new Failure("\"" + root + "/db/fs-type\" is missing or damaged. It should hold the line \"fsfs\".");
        }
        String format = HostFiles.exists(root + "/db/format") ? text(root + "/db/format") : "1\n";
        Matcher number = Pattern.compile("[1-9][0-9]{0,3}(?=\n)").matcher(format);
        if (!number.lookingAt()) {
            throw new Failure("\"" + root + "/db/format\" is damaged. Put it back from a backup.");
        }
        if (Integer.parseInt(number.group()) > NEWEST_FORMAT) {
            throw new Failure("\"" + root + "\" has FSFS format " + number.group()
                    + ", which is newer than this program. Reach it through svnserve.");
        }
        Matcher shard = Pattern.compile("layout sharded ([0-9]{1,9})").matcher(format);
        long shardSize = shard.find() ? Long.parseLong(shard.group(1)) : 0;
        return new RepositoryFolder(
                root, Integer.parseInt(number.group()), shardSize, format.contains("addressing logical"));
    }

    public static String text(String file) {
        return OsText.decode(Objects.requireNonNullElse(HostFiles.read(file), new byte[0]));
    }

    public String db(String name) {
        return root + "/db/" + name;
    }

    public boolean hasGlobalIds() {
        return format < FORMAT_WITH_LOCAL_IDS;
    }

    /** The directory for files of a commit that is being written. */
    public String drafts() {
        return db(hasGlobalIds() ? "transactions" : "txn-protorevs");
    }

    public String revisionFile(long revision) {
        return shard("revs", revision) + "/" + revision;
    }

    public String propertiesFile(long revision) {
        return shard("revprops", revision) + "/" + revision;
    }

    public String packOf(long revision) {
        return shard("revs", revision) + ".pack";
    }

    private String shard(String folder, long revision) {
        return db(perShard == 0 ? folder : folder + "/" + revision / perShard);
    }

    /** In this order, since {@code svnadmin pack} writes the pack before it removes the single files. */
    public boolean has(long revision) {
        return HostFiles.exists(revisionFile(revision)) || HostFiles.exists(packOf(revision) + "/pack");
    }

    /** Changes whenever {@code svnadmin pack} has moved revisions into a pack. */
    public String packState() {
        return text(db("min-unpacked-rev"));
    }

    /** The properties of a revision, which this reads much faster than SVNKit; null if they are packed or damaged. */
    public @Nullable Map<String, Bytes> looseProperties(long revision) {
        byte[] stored = HostFiles.read(propertiesFile(revision));
        try {
            return stored == null ? null : HashFormat.parse(stored);
        } catch (IllegalArgumentException | IndexOutOfBoundsException leftToSvnKit) {
            return null;
        }
    }

    /** The newest revision. */
    public long youngest() {
        return current().revision();
    }

    public Current current() {
        Matcher line = Pattern.compile("([0-9]{1,10})(?: ([0-9a-z]{1,12}) ([0-9a-z]{1,12}))?\n")
                .matcher(text(db("current")));
        if (!line.matches() || (hasGlobalIds() && line.group(2) == null)) {
            throw damagedCurrent("it does not hold a revision number");
        }
        long revision = Long.parseLong(line.group(1));
        if (!has(revision)) {
            throw new Failure("\"" + db("current") + "\" names revision " + revision
                    + ", whose file is missing.\nPut the repository back from a backup, or check it with"
                    + " \"svnadmin verify\".");
        }
        return hasGlobalIds()
                ? new Current(revision, Long.parseLong(line.group(2), 36), Long.parseLong(line.group(3), 36))
                : new Current(revision, 0, 0);
    }

    /** Fails if the repository holds a revision that {@code current} hides. A running commit looks the same for a moment. */
    public void requireNoHiddenRevision() {
        long next = youngest() + 1;
        if (has(next)) {
            throw hiddenRevision(next);
        }
    }

    public Failure hiddenRevision(long revision) {
        return damagedCurrent("it names revision " + (revision - 1) + ", but revision " + revision + " exists");
    }

    private Failure damagedCurrent(String cause) {
        return new Failure("\"" + db("current") + "\" is damaged: " + cause + ".\nMend it with \"svnadmin recover "
                + root + "\".");
    }

    /** The mode of one of the repository's files, for a new one to take after whatever the umask is. */
    public int modeOf(String file) {
        Stat stat = HostFiles.stat(file);
        return stat == null ? 0644 : stat.permissions();
    }

    /** Replaces a one-line file, so that neither a full disk nor a power cut leaves it empty. */
    public void replaceLine(String name, String line) {
        HostFiles.replace(db(name), modeOf(db(name)), (line + "\n").getBytes(US_ASCII));
    }
}
