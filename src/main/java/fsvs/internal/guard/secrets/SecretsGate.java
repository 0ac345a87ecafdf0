package fsvs.internal.guard.secrets;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Stat;
import fsvs.scan.Privacy;
import fsvs.tree.Attribute;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.io.InputStream;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides what may leave for a repository, by the entry, the policy and what is known of the tree. {@link GatedCommit} asks it
 * again for everything that it sends.
 *
 * @param known entries that were secrets before, with all that lies below them
 * @param released entries that someone has named to be sent as they are
 * @param releasedKeys those of them that held a private key when they were named
 * @param settings this program's conf area and the like, in which a password is its own
 * @param keyFile what the option {@code age_identity} names; null if that is not in the tree
 * @param purged what stays out under every policy
 */
public record SecretsGate(
        SecretsPolicy policy,
        Disk disk,
        Set<TreePath> known,
        Set<TreePath> released,
        Set<TreePath> releasedKeys,
        List<TreePath> settings,
        @Nullable TreePath keyFile,
        PurgedPaths purged) {
    /** Where a tree that was /etc, / or a home directory has the conf area. */
    private static final List<TreePath> USUAL_SETTINGS =
            List.of(TreePath.of("fsvs"), TreePath.of("etc/fsvs"), TreePath.of(".config/fsvs"));

    /** The gate of a tree of which nothing is known but what it shows. */
    public static SecretsGate of(SecretsPolicy policy, Disk disk, Set<TreePath> known) {
        return new SecretsGate(policy, disk, known, Set.of(), Set.of(), USUAL_SETTINGS, null, PurgedPaths.NONE);
    }

    public SecretsGate with(PurgedPaths list) {
        return new SecretsGate(policy, disk, known, released, releasedKeys, settings, keyFile, list);
    }

    /** What happens to an entry. */
    public sealed interface Verdict {
        Verdict PASS = new Pass();

        /** It is sent, through its commit-pipe if it has one. */
        record Pass() implements Verdict {}

        /** It is sent once it has the policy's properties. */
        record Encrypt() implements Verdict {}

        /** It stays home. */
        record Hold(SecretReason reason) implements Verdict {}
    }

    /** @param properties that the entry would be sent with */
    public Verdict verdict(Found entry, Metadata properties) {
        return verdict(GateCandidate.of(entry, disk), properties);
    }

    /** @param properties that the entry would be sent with */
    public Verdict verdict(GateCandidate entry, Metadata properties) {
        return verdict(entry, properties, true);
    }

    /** @param reading whether the text is looked at too */
    Verdict verdict(GateCandidate entry, Metadata properties, boolean reading) {
        if (purged.blocks(entry.path())) {
            return new Verdict.Hold(SecretReason.PURGED);
        }
        if (entry.kind() == Kind.DIRECTORY || (entry.kind() == Kind.FILE && properties.has(Attribute.COMMIT_PIPE))) {
            return Verdict.PASS;
        }
        SecretReason reason = reading ? inText(entry, sought(entry.path())) : null;
        if (reason == null && policy.guards() && !released.contains(entry.path())) {
            reason = byPlace(entry);
        }
        if (reason == null) {
            return Verdict.PASS;
        }
        if (policy.mode() != SecretsPolicy.Mode.ENCRYPT) {
            return new Verdict.Hold(reason);
        }
        // Only a file has a text to encrypt.
        return entry.kind() == Kind.FILE ? new Verdict.Encrypt() : Verdict.PASS;
    }

    /** What must not be in a text that is stored for a path. */
    Set<SecretReason> sought(TreePath path) {
        Set<SecretReason> sought = EnumSet.noneOf(SecretReason.class);
        if (policy.guards() && !releasedKeys.contains(path)) {
            sought.add(SecretReason.KEY);
        }
        if ((policy.guards() || policy.mode() == SecretsPolicy.Mode.PLAIN) && isSetting(path)) {
            sought.add(SecretReason.PASSWORD);
        }
        return sought;
    }

    private boolean isSetting(TreePath path) {
        return path.equals(keyFile) || settings.stream().anyMatch(folder -> folder.contains(path));
    }

    /** Why an entry is a secret, whatever the policy does about it; null if it is none. */
    public @Nullable SecretReason reason(Found found) {
        GateCandidate entry = GateCandidate.of(found, disk);
        SecretReason reason = byPlace(entry);
        if (reason != null) {
            return reason;
        }
        return inText(
                entry,
                isSetting(entry.path()) ? Set.of(SecretReason.KEY, SecretReason.PASSWORD) : Set.of(SecretReason.KEY));
    }

    public boolean holdsKey(Found entry) {
        return inText(GateCandidate.of(entry, disk), Set.of(SecretReason.KEY)) != null;
    }

    private @Nullable SecretReason byPlace(GateCandidate entry) {
        if (entry.isClosed()) {
            return SecretReason.CLOSED;
        }
        if (isKnown(known, entry.path())) {
            return SecretReason.REMEMBERED;
        }
        boolean backup = entry.kind() == Kind.FILE
                && EditorBackups.originalsOf(entry.path()).stream().anyMatch(this::isSecretFile);
        return backup ? SecretReason.BACKUP : null;
    }

    private boolean isSecretFile(TreePath path) {
        Stat stat = disk.stat(path);
        boolean closed = stat != null && stat.kind() == Kind.FILE && Privacy.isClosed(Kind.FILE, stat.mode());
        return !released.contains(path) && (closed || known.contains(path));
    }

    /** Whether a path, or a directory above it, is among the known secrets. */
    public static boolean isKnown(Set<TreePath> known, TreePath path) {
        for (TreePath above = path; !known.isEmpty() && !above.isRoot(); above = above.parent()) {
            if (known.contains(above)) {
                return true;
            }
        }
        return false;
    }

    private @Nullable SecretReason inText(GateCandidate entry, Set<SecretReason> sought) {
        if (entry.kind() != Kind.FILE || sought.isEmpty()) {
            return null;
        }
        if (entry.path().equals(keyFile) && sought.contains(SecretReason.PASSWORD)) {
            return SecretReason.PASSWORD;
        }
        SecretContentDetector detector = new SecretContentDetector(sought);
        byte[] buffer = new byte[Math.clamp(entry.size(), 512, 64 * 1024)];
        try (InputStream text = entry.text()) {
            for (int count = buffer.length; count == buffer.length && !detector.isDecided(); ) {
                count = text.readNBytes(buffer, 0, buffer.length);
                detector.write(buffer, 0, count);
            }
        } catch (IOException e) {
            throw new Failure("Cannot read \"" + entry.path().dotted() + "\": " + e.getMessage(), e);
        }
        return detector.found();
    }

    /** The name by which others may hear of a secret: the names in a closed directory are secrets too. */
    public TreePath cover(TreePath secret) {
        TreePath cover = secret;
        for (TreePath above = secret.parent(); !above.isRoot(); above = above.parent()) {
            Stat stat = disk.stat(above);
            if (known.contains(above) || (stat != null && Privacy.isClosed(Kind.DIRECTORY, stat.mode()))) {
                cover = above;
            }
        }
        return cover;
    }
}
