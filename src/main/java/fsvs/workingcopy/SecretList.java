package fsvs.workingcopy;

import fsvs.disk.Found;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.engine.commit.SecretFilter;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.SecretReason;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.posix.SystemFailure;
import fsvs.scan.Change;
import fsvs.scan.Privacy;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Base;
import fsvs.tree.Attribute;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The secrets of a working copy, and what becomes of each. Every file that could hold a key is read.
 *
 * @param policy as {@code --secrets} takes it; {@code private} for the private repository, and empty if there is none
 * @param entries in path order; of a directory that is left out, only that
 */
public record SecretList(String policy, List<Item> entries, List<String> problems) {
    /** How the repository has a secret, or will after the next commit. */
    public enum State {
        LEFT_OUT,
        ENCRYPTED,
        /** Through a commit-pipe of the administrator's, which may or may not hide it. */
        PIPED,
        PLAIN
    }

    /** @param reason why it is a secret, and what else there is to know */
    public record Item(TreePath path, State state, String reason) {}

    public static SecretList of(WorkingCopy copy, Scope scope) {
        return of(copy.open().view(), scope);
    }

    private static SecretList of(CopyState copy, Scope scope) {
        KnownSecrets secrecy = copy.secrecy();
        SecretsGate gate = copy.gate();
        Scan scan = copy.scanAll(scope);
        SecretFilter secretFilter = new SecretFilter(copy, scan, scope);
        SortedMap<TreePath, Item> items = new TreeMap<>();
        List<String> problems = new ArrayList<>(scan.problems());
        for (TreePath path : secrecy.declared().leftOut()) {
            if (scope.covers(path)
                    && copy.disk().stat(path) == null
                    && !secrecy.listed().contains(path)) {
                items.put(path, new Item(path, State.LEFT_OUT, "it was never saved, and is missing here"));
            }
        }
        for (TreePath path : scan.withheld()) {
            Found found = copy.disk().find(path);
            SecretReason reason = found != null && Privacy.isPrivate(found, copy.disk())
                    ? SecretReason.CLOSED
                    : SecretReason.REMEMBERED;
            items.put(path, new Item(path, State.LEFT_OUT, reason.text()));
        }
        for (TreePath path : gate.purged().liveFiles(copy.disk())) {
            if (scope.covers(path)) {
                items.put(path, new Item(path, State.LEFT_OUT, SecretReason.PURGED.text()));
            }
        }
        for (Change change : scan.changes().values()) {
            Found found = change.found();
            try {
                if (found != null
                        && !found.isDirectory()
                        && scope.covers(change.path())
                        && !gate.purged().blocks(change.path())) {
                    items.compute(change.path(), (path, none) -> item(secretFilter, gate, change, found));
                }
            } catch (SystemFailure | Found.Vanished unreadable) {
                problems.add(unreadable.getMessage());
            }
        }
        return new SecretList(secrecy.policy().text(), List.copyOf(items.values()), problems);
    }

    private static @Nullable Item item(SecretFilter secretFilter, SecretsGate gate, Change change, Found found) {
        TreePath path = change.path();
        Metadata properties = secretFilter.propertiesToSend(change, found);
        Base base = change.record().isVersioned() ? change.record().base() : null;
        boolean plainThere = base != null && !base.metadata().has(Attribute.COMMIT_PIPE);
        SecretReason reason = gate.reason(found);
        if (gate.policy().encrypts(properties)) {
            String why = reason == null ? SecretReason.REMEMBERED.text() : reason.text();
            return plainThere && !change.isChanged()
                    ? new Item(path, State.PLAIN, why + "; its next change is encrypted")
                    : new Item(path, State.ENCRYPTED, why);
        }
        if (reason == null) {
            return null;
        }
        if (!secretFilter.holds(path)) {
            return new Item(path, properties.has(Attribute.COMMIT_PIPE) ? State.PIPED : State.PLAIN, reason.text());
        }
        if (plainThere && !change.isChanged()) {
            return new Item(path, State.PLAIN, reason.text() + "; changes are held back");
        }
        return new Item(path, State.LEFT_OUT, reason.text() + (plainThere ? "; an older version is plain" : ""));
    }
}
