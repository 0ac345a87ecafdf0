package fsvs.internal.guard.secrets;

import fsvs.content.Blocks;
import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Found;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.internal.system.vendor.RecordMarker;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.TextSender;
import fsvs.repository.Transaction;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A commit being sent. It is the only caller of {@link Transaction}, which {@code ArchitectureTest} holds, and it asks
 * the {@link SecretsGate} about each entry as it is at that moment. Callers ask beforehand, to leave secrets out; here one ends
 * the commit.
 */
public final class GatedCommit implements AutoCloseable {
    private final SecretsGate gate;
    private final Encoding encoding;
    private final Monitor monitor;
    private final Transaction transaction;

    /** Runs a file's commit-pipe. */
    public interface Encoding {
        /** Returns what was read of the file. */
        Hasher.Result encode(TreePath path, Metadata metadata, InputStream from, long size, ByteSink to);
    }

    /**
     * What a commit begins with.
     *
     * @param base it fails if a node that it changes has changed since this revision
     * @param id stored with the revision, to find it again
     * @param more further properties of the revision, such as the author and date of one that is imported
     */
    public record Opening(long base, String message, String id, Top top, Map<String, Bytes> more) {
        public Opening(long base, String message, String id, Top top) {
            this(base, message, id, top, Map.of());
        }
    }

    /** Whether the URL's directory is there. */
    public enum Top {
        EXISTS,
        /** The commit creates it, with its missing parents. */
        MISSING
    }

    public GatedCommit(SecretsGate gate, Encoding encoding, Monitor monitor, Repository repository, Opening opening) {
        this.gate = gate;
        this.encoding = encoding;
        this.monitor = monitor;
        this.transaction = repository.begin(
                opening.base(), opening.message(), opening.id(), opening.top() == Top.MISSING, opening.more());
    }

    /** Changes what the repository says of the tree's secrets. It comes before any entry. */
    public void declare(SecretsDeclaration before, SecretsDeclaration after) {
        transaction.treeProperties(after.changesSince(before));
    }

    /** Sets what the URL says of its bases; the empty text removes it. It comes before any entry. */
    public void declareLayering(String text) {
        transaction.treeProperties(
                Map.of(MetadataCodec.LAYERING, Optional.of(Bytes.of(text)).filter(value -> value.length() > 0)));
    }

    /** Sets which record of packages is in force. It comes before any entry. */
    public void declarePackages(RecordMarker marker) {
        transaction.treeProperties(Map.of(MetadataCodec.PACKAGES, Optional.of(Bytes.of(marker.text()))));
    }

    public void delete(TreePath path) {
        transaction.delete(path);
    }

    /** As {@link Transaction#directory}. */
    public Node directory(Entry entry, @Nullable Node old, Transaction.@Nullable Origin origin) {
        return transaction.directory(entry, old, origin);
    }

    /** Sends a link, device or FIFO, or a file whose text the repository already has as {@code old}. */
    public Node withoutText(Found found, Entry entry, @Nullable Node old, Transaction.@Nullable Origin origin) {
        return withoutText(GateCandidate.of(found, gate.disk()), entry, old, origin);
    }

    /** As for an entry that was found on a disk. */
    public Node withoutText(
            GateCandidate source, Entry entry, @Nullable Node old, Transaction.@Nullable Origin origin) {
        admit(source, entry.metadata());
        return finish(transaction.file(entry.path(), old, origin), entry, old == null ? null : old.stored());
    }

    /**
     * A file's text.
     *
     * @param known the blocks of the old text, which need not travel again
     */
    public record Text(Found found, InputStream bytes, Blocks known) {}

    /** @param read of the file itself, before any pipe */
    public record Sent(Node node, Hasher.Result read) {}

    /** Sends a file with its text, through its commit-pipe if it has one. */
    public Sent withText(Text text, Metadata metadata, @Nullable Node old, Transaction.@Nullable Origin origin) {
        return send(GateCandidate.of(text.found(), gate.disk()), text.bytes(), text.known(), metadata, old, origin);
    }

    /** As for a file that was found on a disk. */
    public Sent withText(
            GateCandidate source, Metadata metadata, @Nullable Node old, Transaction.@Nullable Origin origin) {
        return send(source, source.text(), Blocks.NONE, metadata, old, origin);
    }

    private Sent send(
            GateCandidate source,
            InputStream bytes,
            Blocks known,
            Metadata metadata,
            @Nullable Node old,
            Transaction.@Nullable Origin origin) {
        TreePath path = source.path();
        long size = source.size();
        admit(source, metadata);
        Transaction.FileChange change = transaction.file(path, old, origin);
        boolean piped = metadata.has(Attribute.COMMIT_PIPE);
        TextSender sender = change.text(piped ? Blocks.NONE : known);
        Set<SecretReason> sought = gate.sought(path);
        ByteSink watched = sought.isEmpty() ? ByteSink.of(sender, () -> {}) : new Watched(path, sought, sender);
        Hasher.Result read = null;
        if (piped) {
            read = encoding.encode(path, metadata, bytes, size, watched);
        } else {
            Streams.copy(bytes, watched, size, monitor);
        }
        watched.close();
        Hasher.Result stored = sender.finish();
        Hasher.Result original = read == null ? stored : read;
        return new Sent(
                finish(change, new Entry(path, new Content.File(original.md5()), metadata), stored.md5()), original);
    }

    private void admit(GateCandidate found, Metadata metadata) {
        if (!(gate.verdict(found, metadata, false) instanceof SecretsGate.Verdict.Pass)) {
            throw new Failure("\"" + found.path().dotted()
                    + "\" became a secret during the commit, so nothing was committed. Run the command again.");
        }
    }

    /** The MD5 of an encrypted file's plain text would let a reader test guesses, so the repository is not told it. */
    private Node finish(Transaction.FileChange change, Entry entry, @Nullable Md5 stored) {
        if (!gate.policy().encrypts(entry.metadata()) || stored == null || entry.kind() != Kind.FILE) {
            return change.finish(entry);
        }
        return new Node(
                entry, change.finish(entry.with(new Content.File(stored))).stored(), false);
    }

    /** Passes a text on only once nothing that follows can make it part of a secret. */
    private static final class Watched extends ByteSink {
        private final TreePath path;
        private final SecretContentDetector detector;
        private final ByteSink to;
        private byte[] heldBack = new byte[0];

        Watched(TreePath path, Set<SecretReason> sought, ByteSink to) {
            this.path = path;
            this.detector = new SecretContentDetector(sought);
            this.to = to;
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            detector.write(bytes, offset, length);
            SecretReason found = detector.found();
            if (found != null) {
                throw new Failure("Nothing was committed, because of \"" + path.dotted() + "\": " + found.text()
                        + ".\nIf it has just changed, run the command again; else its commit-pipe lets that through.");
            }
            byte[] all = Arrays.copyOf(heldBack, heldBack.length + length);
            System.arraycopy(bytes, offset, all, heldBack.length, length);
            int safe = Math.max(0, all.length - SecretContentDetector.REACH);
            to.write(all, 0, safe);
            heldBack = Arrays.copyOfRange(all, safe, all.length);
        }

        @Override
        public void close() {
            to.write(heldBack);
        }
    }

    /** As {@link Transaction#commit}. */
    public Transaction.Committed commit() {
        return transaction.commit();
    }

    @Override
    public void close() {
        transaction.close();
    }
}
