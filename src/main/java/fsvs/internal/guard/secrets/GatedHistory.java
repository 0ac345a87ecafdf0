package fsvs.internal.guard.secrets;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Pipe;
import fsvs.internal.svn.transfer.DumpWriter;
import fsvs.internal.svn.transfer.RevisionLoader;
import fsvs.posix.Program;
import fsvs.repository.RawSession;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.io.OutputStream;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * The way out for a whole history. A repository holds whatever was committed, secrets included, so no entry can be held
 * back: all of it is encrypted, or a person has said that it may be read. {@code ArchitectureTest} holds that nothing else
 * writes a dump or loads a repository of someone else's.
 */
public final class GatedHistory {
    private final SecretsPolicy policy;

    /** @param policy that of one mirror */
    public GatedHistory(SecretsPolicy policy) {
        if (policy.mode() != SecretsPolicy.Mode.PLAIN && policy.recipient().isEmpty()) {
            throw new Failure("The repository holds secrets in plain text, and a mirror gets all of it.\n"
                    + "Encrypt a folder's with \"--encrypt RECIPIENT\", or accept that with \"--secrets plain\".");
        }
        this.policy = policy;
    }

    public SecretsPolicy policy() {
        return policy;
    }

    public boolean encrypts() {
        return policy.mode() == SecretsPolicy.Mode.ENCRYPT;
    }

    /** Closing it leaves the destination open, and fails unless all has arrived there. */
    private ByteSink guarded(OutputStream to) {
        if (!encrypts()) {
            return ByteSink.of(to, () -> {});
        }
        String command =
                requireNonNull(policy.properties().get(Attribute.COMMIT_PIPE)).toString();
        return new Pipe(Program.shell(command), "Encrypting with \"" + command + "\"", to);
    }

    /** Writes a dump of the revisions that {@code revisions} passes on. */
    public void dump(OutputStream to, String uuid, Monitor monitor, Consumer<DumpWriter> revisions) {
        try (ByteSink sink = guarded(to)) {
            revisions.accept(new DumpWriter(sink, uuid, monitor));
        }
    }

    /** Writes settings, whose texts have been {@link #screened}. */
    public void write(OutputStream to, byte[] settings) {
        try (ByteSink sink = guarded(to)) {
            sink.write(settings);
        }
    }

    /** Fails unless a repository may be filled, in which nothing can be encrypted. */
    public void requirePlain() {
        if (encrypts()) {
            throw new Failure(
                    "Only a folder's pieces can be encrypted. A repository as the target needs \"--secrets plain\".");
        }
    }

    public RevisionLoader loader(RawSession destination) {
        requirePlain();
        return new RevisionLoader(destination);
    }

    /** The text of one of this program's settings, without the lines whose passwords would be readable. */
    public Bytes screened(Bytes setting) {
        if (encrypts() || !holdsPassword(setting.toString())) {
            return setting;
        }
        String rest = setting.toString()
                .lines()
                .filter(line -> !holdsPassword(line))
                .map(line -> line + "\n")
                .collect(Collectors.joining());
        return Bytes.of(rest);
    }

    private static boolean holdsPassword(String text) {
        SecretContentDetector detector = new SecretContentDetector(Set.of(SecretReason.PASSWORD));
        detector.write(OsText.encode(text));
        return detector.found() != null;
    }
}
