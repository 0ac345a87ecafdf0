package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.PathVersions;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.engine.commit.SecretFilter;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.repository.Repository;
import fsvs.scan.Privacy;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Draft;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.HashSet;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Tells what has not been saved of a copy's secrets, and applies a new policy to what has. {@link Secrecy} has the rules. */
public final class Secrets {
    private Secrets() {}

    /** Has the next commit encrypt, for the recipient in force, every secret that is already versioned. */
    static void encryptVersioned(LockedCopy edit) {
        CopyState copy = edit.view();
        SecretsPolicy policy = copy.secrecy().policy();
        SecretsGate gate = copy.gate();
        Pipes pipes = copy.pipes();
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
                        || gate.verdict(found, properties) instanceof SecretsGate.Verdict.Encrypt) {
                    for (Map.Entry<Attribute, Bytes> property :
                            policy.properties().entrySet()) {
                        pending = pending.with(property.getKey().name(), property.getValue());
                    }
                    edit.saveProperties(record.path(), pending);
                    draft.put(record.with(Mark.PROPERTIES));
                }
            }
        }
        edit.save(draft);
    }

    /** Whether the repository names a path as left out. */
    public static boolean isLeftOut(WorkingCopy copy, TreePath path) {
        return copy.open().secrecy().declared().leftOut().contains(path);
    }

    /** Names the secrets, present or deleted, of which some revision holds the plain text. */
    static void announceHistory(WorkingCopy copy, Repository repository) {
        PathVersions past = new PathVersions(repository, repository.head());
        Set<TreePath> present = SecretList.of(copy, Scope.EVERYTHING).entries().stream()
                .map(SecretList.Item::path)
                .collect(Collectors.toSet());
        NavigableSet<TreePath> exposed = new TreeSet<>();
        for (TreePath path : past.paths()) {
            boolean secret = present.contains(path) || copy.open().secrecy().isKnown(path);
            if ((secret || !copy.open().view().record(path).isVersioned())
                    && past.versionsOf(path).anyMatch(version -> isExposed(version, secret, past))) {
                exposed.add(path);
            }
        }
        String heading =
                "The history of " + repository.url().shown() + " still holds these secrets in plain text; change them:";
        copy.open().place().list(heading, exposed);
    }

    /** The present secrets of which the repository has a plain text, but for those that were added on purpose. */
    static SortedSet<TreePath> exposed(WorkingCopy copy, SecretList list) {
        CopyState state = copy.open().view();
        Set<TreePath> secrets =
                list.entries().stream().map(SecretList.Item::path).collect(Collectors.toCollection(HashSet::new));
        secrets.removeAll(state.gate().released());
        NavigableSet<TreePath> exposed = new TreeSet<>();
        secrets.stream()
                .filter(path -> SecretFilter.isSentPlain(state.record(path)))
                .forEach(exposed::add);
        UrlSpec url = state.urls().target();
        if (url != null && !exposed.containsAll(secrets)) {
            try {
                Repository repository = state.remotes().of(url);
                PathVersions past = new PathVersions(repository, repository.head());
                for (TreePath path : past.paths()) {
                    if (SecretsGate.isKnown(secrets, path)
                            && past.versionsOf(path).anyMatch(version -> isExposed(version, true, past))) {
                        exposed.add(path);
                    }
                }
            } catch (Failure reportedForTheRepository) {
                copy.monitor().debug("secrets", reportedForTheRepository.getMessage());
            }
        }
        return exposed;
    }

    private static boolean isExposed(RemoteNode version, boolean secret, PathVersions past) {
        Entry entry = version.entry();
        if (entry.kind() != Kind.FILE || entry.metadata().has(Attribute.COMMIT_PIPE)) {
            return false;
        }
        boolean closed = secret;
        for (TreePath above = entry.path(); !closed && !above.isRoot(); above = above.parent()) {
            RemoteNode then = past.at(above, version.revision());
            closed = then != null
                    && !then.node().bare()
                    && Privacy.isClosed(
                            then.entry().kind(), then.entry().metadata().mode());
        }
        return closed;
    }

    /** After a disaster: names what the repositories never got. */
    static void announceUnsaved(OpenCopy copy, Map<Integer, Long> revisions, Scope scope) {
        SortedSet<TreePath> unsaved = new TreeSet<>();
        revisions.forEach((url, revision) -> unsaved.addAll(
                SecretsDeclaration.of(copy.remotes().of(url), revision).leftOut()));
        unsaved.removeIf(path -> !scope.covers(path) && scope.tops().stream().noneMatch(path::contains));
        copy.place()
                .list(
                        "These were left out as secrets, so the repository lacks them, or their latest changes:",
                        unsaved);
    }

    /** The secrets that this host has left out so far, by the names that others may hear. */
    public static SortedSet<TreePath> leftOut(WorkingCopy copy) {
        NavigableSet<TreePath> listed = copy.open().secrecy().listed();
        return listed.stream()
                .filter(path -> path.isRoot() || !SecretsGate.isKnown(listed, path.parent()))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /**
     * Names each new entry that is left out, once, and each versioned one whose changes are held back.
     *
     * @deprecated It is kept only for older callers.
     */
    @Deprecated
    public static void announce(WorkingCopy copy, Scan scan) {
        try (LockedCopy edit = copy.open().lock("secrets")) {
            new SecretFilter(edit.view(), scan, Scope.EVERYTHING).announce(edit.secrets());
        }
    }
}
