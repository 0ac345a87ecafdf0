package fsvs.workingcopy;

import fsvs.config.Group;
import fsvs.config.Option;
import fsvs.config.Templates;
import fsvs.content.Pipe;
import fsvs.disk.Found;
import fsvs.posix.Program;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Groups;
import fsvs.scan.Privacy;
import fsvs.scan.Scan;
import fsvs.spool.Base;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Mark;
import fsvs.spool.SealedFile;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The option {@code secrets}: how a copy whose repository others can read treats entries that they could not read here. */
public final class Secrets {
    /** The one update-pipe that every machine knows, so that a bare one can restore. It runs nothing that a repository chose. */
    static final String DECRYPT = "age -d -i \"${FSVS_AGE_IDENTITY:?name the private key with -o age_identity=FILE}\"";

    private static final String GROUP = "secret";
    private static final String ENCRYPT = "encrypt=";
    private static final SealedFile LISTED = new SealedFile("withheld", 1, "Remove it.");

    private Secrets() {}

    /** Stores a choice: {@code skip}, {@code plain} or {@code encrypt=RECIPIENT}. */
    static void configure(WorkingCopy copy, String choice) {
        if (choice.startsWith(ENCRYPT)) {
            String recipient = choice.substring(ENCRYPT.length()).strip();
            if (!recipient.matches("[-A-Za-z0-9+/=@._ ]+")) {
                throw new Failure(
                        "The recipient must be an age or SSH public key, or the absolute path of a file of such keys.");
            }
            String flag = (recipient.startsWith("/") ? "-R '" : "-r '") + recipient + "'";
            // Better to learn now than at the first secret that age is missing or the key is mistyped.
            new Pipe(
                            Program.shell("age " + flag),
                            "Encrypting with \"age " + flag + "\"",
                            OutputStream.nullOutputStream())
                    .close();
            copy.conf()
                    .write(
                            "groups/" + GROUP,
                            OsText.encode(
                                    Templates.text("groups/" + GROUP, Map.of("RECIPIENT", flag, "DECRYPT", DECRYPT))));
        } else if (!choice.equals("skip") && !choice.equals("plain")) {
            throw new Failure("--secrets takes skip, plain or encrypt=RECIPIENT.");
        }
        String setting = choice.startsWith(ENCRYPT) ? "encrypt" : choice;
        if (copy.options().sourceOf(Option.SECRETS) == null
                || !copy.options().text(Option.SECRETS).equals(setting)) {
            copy.conf().append("config", "secrets=" + setting);
        }
    }

    /** Null if private entries are taken like any other. */
    static @Nullable Privacy privacy(WorkingCopy copy) {
        String setting = copy.options().text(Option.SECRETS);
        Group group = setting.equals("encrypt") ? copy.conf().group(GROUP) : null;
        if (setting.equals("encrypt") && (group == null || !group.properties().containsKey(Attribute.COMMIT_PIPE))) {
            throw new Failure(
                    "secrets=encrypt needs the group \"secret\" with a commit-pipe.\n\"fsvs setup --secrets encrypt=RECIPIENT DIR\" writes it.");
        }
        return setting.equals("plain") ? null : new Privacy(group);
    }

    /** The properties that a new entry gets from its group, and as a secret. */
    static Map<Attribute, Bytes> automaticProperties(WorkingCopy copy, Found found, Groups.@Nullable Rule rule) {
        Map<Attribute, Bytes> properties =
                new TreeMap<>(rule == null ? Map.of() : rule.group().properties());
        Privacy privacy = copy.groups().privacy();
        if (privacy != null
                && privacy.group() != null
                && found.kind() == Kind.FILE
                && !properties.containsKey(Attribute.COMMIT_PIPE)
                && Privacy.isPrivate(found, copy.disk())) {
            properties.putAll(privacy.group().properties());
        }
        return properties;
    }

    /** Names each entry that is left out, once, and warns of versioned plain files that have become private. */
    public static void announce(WorkingCopy copy, Scan scan) {
        if (copy.groups().privacy() == null) {
            return;
        }
        Set<TreePath> listed = new TreeSet<>(listed(copy));
        List<TreePath> fresh = scan.withheld().stream().filter(listed::add).toList();
        if (!fresh.isEmpty()) {
            copy.monitor()
                    .note("Left out, since not everyone may read them (see \"fsvs help setup\"):"
                            + fresh.stream()
                                    .map(path -> "\n  " + OsText.printable(path.under(copy.root()), ""))
                                    .collect(Collectors.joining()));
            LISTED.write(copy.spool().file("withheld"), new Encoder().list(listed, Encoder::path));
        }
        for (Change change : scan.changes().values()) {
            Base base = change.record().base();
            Found found = change.found();
            if (base != null
                    && found != null
                    && change.has(Delta.MODE)
                    && !base.metadata().has(Attribute.COMMIT_PIPE)
                    && !found.path().isRoot()
                    && !Privacy.isClosed(found.kind(), base.applied().mode())
                    && Privacy.isClosed(found.kind(), found.stat().mode())) {
                copy.monitor()
                        .note("WARNING: \"" + found.path().under(copy.root())
                                + "\" has become private, but is versioned as plain text. Use \"fsvs unversion\""
                                + (found.kind() == Kind.FILE ? ", or give it a commit-pipe." : "."));
            }
        }
    }

    /** Why a recorded copy may not be committed: it would publish a private file as its source was, in plain text. */
    static @Nullable String objectionToCopy(WorkingCopy copy, Tracked top) {
        if (!top.has(Mark.COPY_ROOT) || copy.groups().privacy() == null) {
            return null;
        }
        for (Tracked record : copy.ledger().subtree(top.path())) {
            Base base = record.base();
            Found found = copy.disk().find(record.path());
            if (record.isCopy()
                    && base != null
                    && found != null
                    && found.kind() == Kind.FILE
                    && !Privacy.isClosed(Kind.FILE, base.applied().mode())
                    && !copy.pendingProperties(record).applyTo(base.metadata()).has(Attribute.COMMIT_PIPE)
                    && Privacy.isPrivate(found, copy.disk())) {
                return "is recorded as a copy of plain text, but holds a secret; see \"fsvs uncopy\"";
            }
        }
        return null;
    }

    private static List<TreePath> listed(WorkingCopy copy) {
        try {
            return Objects.requireNonNullElse(
                    LISTED.read(copy.spool().file("withheld"), in -> in.list(Decoder::path)), List.of());
        } catch (Failure damagedSoListAgain) {
            return List.of();
        }
    }
}
