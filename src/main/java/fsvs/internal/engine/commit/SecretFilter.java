package fsvs.internal.engine.commit;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.guard.secrets.EditorBackups;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.KnownSecretsEditor;
import fsvs.internal.guard.secrets.SecretReason;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Delta;
import fsvs.scan.Privacy;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Asks the gate about each change of a scan, so that a commit leaves secrets out or encrypts them before it gets there. */
public final class SecretFilter {
    private final CopyState copy;
    private final KnownSecrets secrecy;
    private final SecretsGate gate;
    private final Pipes pipes;
    private final Scan scan;
    private final Scope scope;
    private final SortedMap<TreePath, SecretReason> held = new TreeMap<>();
    private final SortedSet<TreePath> purged = new TreeSet<>();
    private final SortedSet<TreePath> exposed = new TreeSet<>();
    private final Map<TreePath, Map<Attribute, Bytes>> imposed = new HashMap<>();

    public SecretFilter(CopyState copy, Scan scan, Scope scope) {
        this.copy = copy;
        this.secrecy = copy.secrecy();
        this.gate = copy.gate();
        this.pipes = copy.pipes();
        this.scan = scan;
        this.scope = scope;
        for (Change change : scan.changes().values()) {
            Found found = change.found();
            if (found != null && scope.covers(change.path()) && !change.record().has(Mark.UNVERSION)) {
                try {
                    screen(change, found);
                } catch (SystemFailure | Found.Vanished unreadable) {
                    // Sending it fails alike, and says so; else the outlet looks at it.
                    copy.monitor().debug("secrets", unreadable.getMessage());
                }
            }
        }
        scan.withheld().forEach(secrecy::remember);
    }

    private void screen(Change change, Found found) {
        TreePath path = change.path();
        if (gate.purged().blocks(path)) {
            purged.add(path);
            return;
        }
        if (found.isDirectory()) {
            if (gate.policy().guards()
                    && Privacy.isClosed(Kind.DIRECTORY, found.stat().mode())) {
                secrecy.remember(path);
                if (wasOpenDirectory(change.record())
                        && copy.ledger().subtree(path).stream().anyMatch(SecretFilter::isSentPlain)) {
                    exposed.add(path);
                }
            }
            return;
        }
        Metadata properties = ownChanges(change, found).applyTo(committedProperties(change));
        if (found.kind() == Kind.FILE && !properties.has(Attribute.COMMIT_PIPE)) {
            Map<Attribute, Bytes> lost = secrecy.pipesOf(path);
            if (!lost.isEmpty()) {
                imposed.put(path, lost);
                return;
            }
            Metadata inherited = inheritedPipes(change);
            if (inherited.has(Attribute.COMMIT_PIPE) && EditorBackups.isSwapFile(path)) {
                held.put(path, SecretReason.BACKUP);
                return;
            }
            if (inherited.has(Attribute.COMMIT_PIPE)) {
                imposed.put(path, inherited.attributes());
                properties = inherited;
            }
        }
        boolean foreign = gate.policy().guards() && pipes.encryptsForAnother(properties);
        SecretsGate.Verdict verdict = foreign ? forAnotherRecipient() : gate.verdict(found, properties);
        if (hasOutgrownItsPipe(change, found, properties)) {
            verdict = new SecretsGate.Verdict.Hold(SecretReason.CLOSED);
        }
        boolean ownPassword = verdict.equals(new SecretsGate.Verdict.Hold(SecretReason.PASSWORD));
        if (!(verdict instanceof SecretsGate.Verdict.Pass) && !ownPassword && isSentPlain(change.record())) {
            exposed.add(path);
        }
        switch (verdict) {
            case SecretsGate.Verdict.Pass _ -> {}
            case SecretsGate.Verdict.Encrypt _ ->
                imposed.put(path, gate.policy().properties());
            case SecretsGate.Verdict.Hold(SecretReason reason) -> {
                held.put(path, reason);
                if (!ownPassword) {
                    secrecy.remember(path);
                }
            }
        }
    }

    private static boolean wasOpenDirectory(Tracked record) {
        Base base = record.base();
        return base != null
                && record.isVersioned()
                && !Privacy.isClosed(Kind.DIRECTORY, base.applied().mode());
    }

    /** Whether the repository has a file's text as it is. */
    public static boolean isSentPlain(Tracked record) {
        Base base = record.base();
        return base != null
                && record.isVersioned()
                && base.content().kind() == Kind.FILE
                && !base.metadata().has(Attribute.COMMIT_PIPE);
    }

    /** The pipes of the file of which an entry is a backup, or from which it was renamed. "prop-del" releases it from them. */
    private Metadata inheritedPipes(Change change) {
        if (gate.released().contains(change.path()) || !change.isChanged()) {
            return Metadata.BLANK;
        }
        return secrecy.sourcesOf(change.path()).stream()
                .map(this::pipesOf)
                .filter(set -> set.has(Attribute.COMMIT_PIPE))
                .findFirst()
                .orElse(Metadata.BLANK);
    }

    private Metadata pipesOf(TreePath path) {
        Tracked record = copy.record(path);
        Base base = record.base();
        Found found = base == null ? copy.disk().find(path) : null;
        Map<Attribute, Bytes> automatic = found == null
                ? Map.of()
                : copy.automaticProperties(found, copy.groups().match(found, copy.disk()));
        return copy.pendingProperties(record)
                .over(secrecy.pipesOf(path))
                .over(automatic)
                .applyTo(base == null ? Metadata.BLANK : base.metadata())
                .retain(Attribute::isPipe);
    }

    /** A pipe that a file had while everyone could read it was not set to guard a secret. */
    private boolean hasOutgrownItsPipe(Change change, Found found, Metadata properties) {
        Base base = change.record().base();
        return gate.policy().guards()
                && base != null
                && properties.has(Attribute.COMMIT_PIPE)
                && !gate.policy().encrypts(properties)
                && !change.record().has(Mark.PROPERTIES)
                && !gate.released().contains(change.path())
                && !Privacy.isClosed(Kind.FILE, base.applied().mode())
                && Privacy.isClosed(Kind.FILE, found.stat().mode());
    }

    private SecretsGate.Verdict forAnotherRecipient() {
        return gate.policy().mode() == SecretsPolicy.Mode.ENCRYPT
                ? new SecretsGate.Verdict.Encrypt()
                : new SecretsGate.Verdict.Hold(SecretReason.REMEMBERED);
    }

    private PropertyChanges ownChanges(Change change, Found found) {
        return copy.pendingProperties(change.record())
                .over(change.has(Delta.NEW) ? copy.automaticProperties(found, change.rule()) : Map.of());
    }

    private static Metadata committedProperties(Change change) {
        Base base = change.record().base();
        return base == null || change.has(Delta.NEW) ? Metadata.BLANK : base.metadata();
    }

    /** An entry's pending and automatic property changes, with the pipes that it must have. */
    PropertyChanges propertyChanges(Change change, Found found) {
        PropertyChanges all = ownChanges(change, found);
        for (Map.Entry<Attribute, Bytes> property :
                imposed.getOrDefault(change.path(), Map.of()).entrySet()) {
            all = all.with(property.getKey().name(), property.getValue());
        }
        return all;
    }

    /** The properties that an entry would be sent with. */
    public Metadata propertiesToSend(Change change, Found found) {
        return propertyChanges(change, found).applyTo(committedProperties(change));
    }

    /** Whether a recorded copy would publish a private file as its source was, in plain text. */
    boolean exposesAsCopy(Tracked top) {
        return top.has(Mark.COPY_ROOT)
                && copy.groups().privacy() != null
                && copy.ledger().subtree(top.path()).stream().anyMatch(this::isPrivateCopyOfPlainText);
    }

    private boolean isPrivateCopyOfPlainText(Tracked record) {
        Base base = record.base();
        Found found = copy.disk().find(record.path());
        return record.isCopy()
                && base != null
                && found != null
                && found.kind() == Kind.FILE
                && !Privacy.isClosed(Kind.FILE, base.applied().mode())
                && !copy.pendingProperties(record).applyTo(base.metadata()).has(Attribute.COMMIT_PIPE)
                && Privacy.isPrivate(found, copy.disk());
    }

    /** Whether the repository has yet to hear of a choice, or of an entry that is left out. */
    public boolean hasNews() {
        return secrecy.hasUnpublishedChoice()
                || !leftOut().equals(secrecy.declared().leftOut());
    }

    SecretsGate gate() {
        return gate;
    }

    /** Whether an entry may be sent only with other pipes than it has. */
    boolean changesPipes(TreePath path) {
        return imposed.containsKey(path);
    }

    public boolean holds(TreePath path) {
        return held.containsKey(path) || purged.contains(path);
    }

    private List<TreePath> stayingHome() {
        return Stream.concat(scan.withheld().stream(), held.keySet().stream())
                .sorted()
                .toList();
    }

    /**
     * What the repository should name as left out. An entry that this host has never seen stays on the list: after a
     * disaster, it is the one that is missed.
     */
    SortedSet<TreePath> leftOut() {
        SortedSet<TreePath> paths = new TreeSet<>(secrecy.declared().leftOut());
        Set<TreePath> seenHere = paths.isEmpty() ? Set.of() : secrecy.listed();
        boolean loosened = secrecy.hasUnpublishedChoice() && !gate.policy().guards();
        paths.removeIf(path -> scope.levelsBelow(path) == Scope.UNLIMITED
                && (loosened || seenHere.contains(path) || gate.released().contains(path)));
        stayingHome().forEach(path -> paths.add(gate.cover(path)));
        return paths;
    }

    /** Names each new entry that is left out, once, and each versioned one whose changes are, every time. */
    public void announce(KnownSecretsEditor edit) {
        copy.place().list("These were purged, and stay out until \"fsvs add\" names them:", purged);
        held.forEach((path, reason) -> {
            if (copy.record(path).isVersioned()) {
                copy.monitor()
                        .note("WARNING: \"" + shown(path)
                                + (reason == SecretReason.CLOSED ? "\" has become private (" : "\" is a secret (")
                                + reason.text() + "), so its changes are held back. " + advice(reason));
            }
        });
        if (!exposed.isEmpty()) {
            copy.place().list("WARNING: " + secrecy.exposureWarning(), exposed);
            Set<TreePath> told = secrecy.listed();
            exposed.stream().filter(path -> !told.contains(path)).forEach(secrecy.newlyExposed()::add);
        }
        if (stayingHome().isEmpty()) {
            return;
        }
        NavigableSet<TreePath> listed = secrecy.listed();
        List<TreePath> fresh = stayingHome().stream().filter(listed::add).toList();
        String lines = fresh.stream()
                .filter(path -> !copy.record(path).isVersioned())
                .map(path -> "\n  " + shown(path)
                        + (held.containsKey(path)
                                ? " (" + requireNonNull(held.get(path)).text() + ")"
                                : ""))
                .collect(Collectors.joining());
        if (!lines.isEmpty()) {
            copy.monitor().note("Left out as secrets (see \"fsvs help secrets\"):" + lines);
        }
        if (!fresh.isEmpty()) {
            fresh.forEach(path -> listed.add(gate.cover(path)));
            edit.saveListed(listed);
        }
    }

    private String advice(SecretReason reason) {
        if (reason == SecretReason.PASSWORD) {
            return "Move that to a variable such as FSVS_PASSWORD, or give the file a commit-pipe.";
        }
        return gate.policy().mode() == SecretsPolicy.Mode.SKIP
                ? "\"fsvs add\" has it sent as it is."
                : "Set its commit-pipe again with \"fsvs prop-set\", if that guards it.";
    }

    private String shown(TreePath path) {
        return copy.place().shown(path);
    }
}
