package fsvs.internal.guard.secrets;

import fsvs.content.Pipe;
import fsvs.posix.Program;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Metadata;
import java.io.OutputStream;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What happens to secrets on their way to one destination.
 *
 * @param recipient of {@link Mode#ENCRYPT}; empty where the administrator has written the pipes
 * @param properties what an encrypted file gets, its pipes above all
 */
public record SecretsPolicy(Mode mode, String recipient, Map<Attribute, Bytes> properties) {
    /** The one update-pipe that every machine knows, so that a bare one can restore. It runs nothing that a repository chose. */
    public static final String DECRYPT =
            "age -d -i \"${FSVS_AGE_IDENTITY:?name the private key with -o age_identity=FILE}\"";

    public static final SecretsPolicy NONE = new SecretsPolicy(Mode.NONE, "", Map.of());
    public static final SecretsPolicy PRIVATE = new SecretsPolicy(Mode.PRIVATE, "", Map.of());
    public static final SecretsPolicy PLAIN = new SecretsPolicy(Mode.PLAIN, "", Map.of());
    public static final SecretsPolicy SKIP = new SecretsPolicy(Mode.SKIP, "", Map.of());

    private static final String ENCRYPT = "encrypt=";

    /** From the loosest to the tightest. */
    public enum Mode {
        /** Nobody has chosen, as in a copy made the FSVS way. Everything is sent. */
        NONE,
        /** The destination is a private repository, which takes everything. */
        PRIVATE,
        /** Secrets are sent as they are, but for this program's own passwords. */
        PLAIN,
        ENCRYPT,
        SKIP
    }

    /** Reads {@code skip}, {@code plain} or {@code encrypt=RECIPIENT}. */
    public static SecretsPolicy chosen(String choice) {
        if (choice.startsWith(ENCRYPT)) {
            String recipient = choice.substring(ENCRYPT.length()).strip();
            if (!isRecipient(recipient)) {
                throw new Failure(
                        "The recipient must be an age or SSH public key, or the absolute path of a file of such keys.");
            }
            return encryptingFor(recipient);
        }
        return switch (choice) {
            case "skip" -> SKIP;
            case "plain" -> PLAIN;
            default -> throw new Failure("--secrets takes skip, plain or encrypt=RECIPIENT.");
        };
    }

    /** As {@link #chosen}, but it fails now, and not at the first secret, if age is missing or the key is mistyped. */
    public static SecretsPolicy tried(String choice) {
        SecretsPolicy policy = chosen(choice);
        Bytes command = policy.properties().get(Attribute.COMMIT_PIPE);
        if (command != null) {
            String description = "Encrypting with \"" + command + "\"";
            new Pipe(Program.shell(command.toString()), description, OutputStream.nullOutputStream()).close();
        }
        return policy;
    }

    /** Reads what {@link #text} wrote. Whatever is not understood keeps secrets home. */
    public static SecretsPolicy stored(String text) {
        if (text.startsWith(ENCRYPT) && isRecipient(text.substring(ENCRYPT.length()))) {
            return encryptingFor(text.substring(ENCRYPT.length()));
        }
        return switch (text) {
            case "" -> NONE;
            case "private" -> PRIVATE;
            case "plain" -> PLAIN;
            case "encrypt" -> new SecretsPolicy(Mode.ENCRYPT, "", Map.of());
            default -> SKIP;
        };
    }

    /** None of these characters can end the quotes round it. */
    private static boolean isRecipient(String text) {
        return text.matches("[-A-Za-z0-9+/=@._ ]+");
    }

    private static SecretsPolicy encryptingFor(String recipient) {
        Bytes encrypt = Bytes.of("age " + ageFlag(recipient));
        Map<Attribute, Bytes> pipes = Map.of(Attribute.COMMIT_PIPE, encrypt, Attribute.UPDATE_PIPE, Bytes.of(DECRYPT));
        return new SecretsPolicy(Mode.ENCRYPT, recipient, pipes);
    }

    /** How {@code age} is told a recipient. */
    public static String ageFlag(String recipient) {
        return (recipient.startsWith("/") ? "-R '" : "-r '") + recipient + "'";
    }

    /** Encryption by the properties of the group {@code secret}. */
    public static SecretsPolicy encryptingBy(Map<Attribute, Bytes> properties) {
        Matcher age =
                Pattern.compile("age -[rR] '(.*)'").matcher(String.valueOf(properties.get(Attribute.COMMIT_PIPE)));
        return new SecretsPolicy(
                Mode.ENCRYPT, age.matches() && isRecipient(age.group(1)) ? age.group(1) : "", properties);
    }

    public String text() {
        return switch (mode) {
            case NONE -> "";
            case ENCRYPT -> recipient.isEmpty() ? "encrypt" : ENCRYPT + recipient;
            case PRIVATE, PLAIN, SKIP -> mode.name().toLowerCase(Locale.ROOT);
        };
    }

    /** Whether an entry with these properties is encrypted by this policy, or by another one's {@code age}. */
    public boolean encrypts(Metadata metadata) {
        Bytes pipe = metadata.get(Attribute.COMMIT_PIPE);
        return pipe != null
                && (Bytes.of(DECRYPT).equals(metadata.get(Attribute.UPDATE_PIPE))
                        || pipe.equals(properties.get(Attribute.COMMIT_PIPE)));
    }

    /** False for encryption without a commit-pipe. */
    public boolean isUsable() {
        return mode != Mode.ENCRYPT || properties.containsKey(Attribute.COMMIT_PIPE);
    }

    /** This policy, which must be usable. */
    public SecretsPolicy usable() {
        if (!isUsable()) {
            throw new Failure(
                    "secrets=encrypt needs the group \"secret\" with a commit-pipe.\n\"fsvs setup --secrets encrypt=RECIPIENT DIR\" writes it.");
        }
        return this;
    }

    /** Whether secrets are kept from being sent as they are. */
    public boolean guards() {
        return mode == Mode.ENCRYPT || mode == Mode.SKIP;
    }

    /**
     * This policy, given one from a weaker source, such as the repository. That may tighten it, but neither loosen it nor
     * change its recipient. Where a tree has come out of a private repository, its secrets stay home until someone chooses.
     */
    public SecretsPolicy tightenedBy(SecretsPolicy other) {
        if (other.mode.compareTo(mode) <= 0) {
            return this;
        }
        if (other.mode == Mode.PRIVATE || !other.isUsable()) {
            return SKIP;
        }
        return other.mode == Mode.PLAIN && mode == Mode.PRIVATE ? this : other;
    }
}
