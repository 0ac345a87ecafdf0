package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.Templates;
import fsvs.config.UrlSpec;
import fsvs.content.Pipe;
import fsvs.disk.Found;
import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import fsvs.repository.Repository;
import fsvs.scan.Groups;
import fsvs.scan.Privacy;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.secrets.Declaration;
import fsvs.secrets.Gate;
import fsvs.secrets.Policy;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Collection;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Chooses what happens to a copy's secrets, and tells what has not been saved. {@link Secrecy} has the rules. */
public final class Secrets {
    static final String GROUP = "secret";

    private Secrets() {}

    /** Fails now, and not at the first secret, if age is missing or the key is mistyped. */
    static Policy checked(String choice) {
        Policy policy = Policy.chosen(choice);
        Bytes command = policy.properties().get(Attribute.COMMIT_PIPE);
        if (command != null) {
            new Pipe(
                            Program.shell(command.toString()),
                            "Encrypting with \"" + command + "\"",
                            OutputStream.nullOutputStream())
                    .close();
        }
        return policy;
    }

    /** Writes a policy into the conf area. */
    static void configure(WorkingCopy copy, Policy policy) {
        boolean encrypts = policy.mode() == Policy.Mode.ENCRYPT;
        if (encrypts) {
            Map<String, String> values =
                    Map.of("RECIPIENT", Policy.ageFlag(policy.recipient()), "DECRYPT", Policy.DECRYPT);
            copy.conf().write("groups/" + GROUP, OsText.encode(Templates.text("groups/" + GROUP, values)));
        }
        String setting = encrypts ? "encrypt" : policy.text();
        if (copy.options().sourceOf(Option.SECRETS) != Options.Source.COPY_FILE
                || !copy.options().text(Option.SECRETS).equals(setting)) {
            copy.conf().append("config", "secrets=" + setting);
        }
    }

    /** Has the next commit encrypt, for the recipient in force, every secret that is already versioned. */
    static void encryptVersioned(WorkingCopy copy, Edit edit) {
        Policy policy = copy.secrecy().policy();
        Gate gate = copy.secrecy().gate();
        Pipes pipes = new Pipes(copy);
        boolean anew = copy.secrecy().hasNewRecipients();
        Draft draft = edit.draft();
        for (Tracked record : copy.ledger().subtree(TreePath.ROOT)) {
            Found found = record.isVersioned() ? copy.disk().find(record.path()) : null;
            PropertyChanges pending = copy.pendingProperties(record);
            if (found != null && found.kind() == Kind.FILE) {
                Metadata properties =
                        pending.applyTo(requireNonNull(record.base()).metadata());
                if (pipes.encryptsForAnother(properties)
                        || (anew
                                && policy.properties().entrySet().stream()
                                        .allMatch(properties.attributes().entrySet()::contains))
                        || gate.verdict(found, properties) instanceof Gate.Verdict.Encrypt) {
                    for (Map.Entry<Attribute, Bytes> property :
                            policy.properties().entrySet()) {
                        pending = pending.with(property.getKey().name(), property.getValue());
                    }
                    copy.spool().saveProperties(record.path(), pending);
                    draft.put(record.with(Mark.PROPERTIES));
                }
            }
        }
        edit.save(draft);
    }

    /** What to say if the policy names a file of recipients that is not there; else null. */
    static @Nullable String missingRecipients(WorkingCopy copy) {
        String file = copy.secrecy().policy().recipient();
        return !file.startsWith("/")
                        || HostFiles.exists(copy.context().locations().softroot() + file)
                        || HostFiles.exists(file)
                ? null
                : "The file of recipients, " + file + ", is missing, so no secret can be committed.\n"
                        + "Put it back, or choose again with \"fsvs setup --secrets\".";
    }

    /** Whether the repository names a path as left out. */
    public static boolean isLeftOut(WorkingCopy copy, TreePath path) {
        return copy.secrecy().declared().leftOut().contains(path);
    }

    /** Names the secrets, present or deleted, of which some revision holds the plain text. */
    static void announceHistory(WorkingCopy copy, Repository repository) {
        Past past = new Past(repository, repository.head());
        Set<TreePath> present = SecretList.of(copy, Scope.EVERYTHING).entries().stream()
                .map(SecretList.Item::path)
                .collect(Collectors.toSet());
        SortedSet<TreePath> exposed = new TreeSet<>();
        for (TreePath path : past.paths()) {
            boolean secret = present.contains(path) || copy.secrecy().isKnown(path);
            if ((secret || !copy.record(path).isVersioned())
                    && past.versionsOf(path).anyMatch(version -> isExposed(version, secret, past))) {
                exposed.add(path);
            }
        }
        Notes.list(
                copy,
                "The history of " + repository.url().shown() + " still holds these secrets in plain text; change them:",
                exposed);
    }

    private static boolean isExposed(Remote version, boolean secret, Past past) {
        Entry entry = version.entry();
        if (entry.kind() != Kind.FILE || entry.metadata().has(Attribute.COMMIT_PIPE)) {
            return false;
        }
        boolean closed = secret;
        for (TreePath above = entry.path(); !closed && !above.isRoot(); above = above.parent()) {
            Remote then = past.at(above, version.revision());
            closed = then != null
                    && !then.node().bare()
                    && Privacy.isClosed(
                            then.entry().kind(), then.entry().metadata().mode());
        }
        return closed;
    }

    /** Takes in what the destination declares now, if it is among the URLs that are in use. */
    static void inherit(WorkingCopy copy, Collection<UrlSpec> inUse) {
        UrlSpec url = Secrecy.target(copy);
        if (url != null && inUse.contains(url)) {
            Repository repository = copy.remotes().of(url);
            copy.secrecy().learn(Declaration.of(repository, repository.head()));
        }
    }

    /** After a disaster: names what the repositories never got. */
    static void announceUnsaved(WorkingCopy copy, Map<Integer, Long> revisions, Scope scope) {
        SortedSet<TreePath> unsaved = new TreeSet<>();
        revisions.forEach((url, revision) ->
                unsaved.addAll(Declaration.of(copy.remotes().of(url), revision).leftOut()));
        unsaved.removeIf(path -> !scope.covers(path) && scope.tops().stream().noneMatch(path::contains));
        Notes.list(
                copy,
                "These were left out as secrets, so the repository lacks them, or their latest changes:",
                unsaved);
    }

    /** The secrets that this host has left out so far, by the names that others may hear. */
    public static SortedSet<TreePath> leftOut(WorkingCopy copy) {
        NavigableSet<TreePath> listed = copy.secrecy().listed();
        return listed.stream()
                .filter(path -> path.isRoot() || !Gate.isKnown(listed, path.parent()))
                .collect(Collectors.toCollection(TreeSet::new));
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

    /** Names each new entry that is left out, once, and each versioned one whose changes are held back. */
    public static void announce(WorkingCopy copy, Scan scan) {
        new Screening(copy, scan, Scope.EVERYTHING).announce();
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
}
