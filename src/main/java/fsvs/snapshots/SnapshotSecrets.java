package fsvs.snapshots;

import fsvs.disk.Found;
import fsvs.place.CopyUrls;
import fsvs.place.Place;
import fsvs.repository.Node;
import fsvs.secrets.Declaration;
import fsvs.secrets.Gate;
import fsvs.secrets.Policy;
import fsvs.secrets.Secrecy;
import fsvs.spool.PropertyChanges;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.HashSet;
import java.util.Set;
import java.util.SortedSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The secrets of an import. It has no spool, so the repository's declaration carries them from one run to the next. */
final class SnapshotSecrets {
    private final Place place;
    private final Policy policy;
    private final boolean chosen;
    private final Set<TreePath> known;
    private Declaration declared;

    /** @param choice as for {@code setup --secrets}; null for the option, or else what {@code setup} would do */
    SnapshotSecrets(CopyUrls urls, @Nullable String choice, Declaration declared) {
        this.place = urls.place();
        this.declared = declared;
        this.known = new HashSet<>(declared.leftOut());
        this.chosen = choice != null;
        this.policy = Secrecy.forImport(urls, choice, declared);
    }

    Policy policy() {
        return policy;
    }

    Gate gate(Snapshot snapshot) {
        return Gate.of(policy, snapshot.disk(), known);
    }

    /**
     * The entry as it may be sent; null if it stays home.
     *
     * @param earlier the version that it continues, in the repository
     */
    @Nullable
    Entry screened(Gate gate, Found found, Entry entry, @Nullable Node earlier) {
        if (found.isDirectory()) {
            boolean secret = policy.guards() && gate.reason(found) != null;
            if (secret) {
                known.add(found.path());
            }
            return secret && policy.mode() == Policy.Mode.SKIP && earlier == null ? null : entry;
        }
        boolean wasEncrypted = earlier != null
                && found.kind() == Kind.FILE
                && earlier.entry().metadata().has(Attribute.COMMIT_PIPE);
        if (wasEncrypted && policy.guards()) {
            known.add(found.path());
        }
        return switch (gate.verdict(found, entry.metadata())) {
            case Gate.Verdict.Pass _ -> entry;
            case Gate.Verdict.Encrypt _ ->
                entry.with(PropertyChanges.NONE.over(policy.properties()).applyTo(entry.metadata()));
            case Gate.Verdict.Hold _ -> {
                known.add(found.path());
                yield null;
            }
        };
    }

    /** What the repository declares so far. */
    Declaration declared() {
        return declared;
    }

    /** Says what a snapshot's revision leaves out, and returns what that revision is to declare. */
    Declaration advance(Snapshot snapshot, SortedSet<TreePath> leftOut) {
        String fresh = leftOut.stream()
                .filter(path -> !declared.leftOut().contains(path))
                .map(path ->
                        "\n  " + OsText.printable(path.under(snapshot.disk().root()), ""))
                .collect(Collectors.joining());
        if (!fresh.isEmpty()) {
            place.monitor().note("Left out as secrets (see --secrets):" + fresh);
        }
        // A default is no reason to bind whoever checks the history out, unless it has left something out.
        boolean worthSaying = chosen || (declared.policy().mode() == Policy.Mode.NONE && !known.isEmpty());
        declared = new Declaration(worthSaying ? policy : declared.policy(), leftOut);
        return declared;
    }
}
