package fsvs.internal.engine.snapshots;

import fsvs.disk.Found;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.NameHistory;
import fsvs.internal.guard.secrets.PurgedPaths;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.posix.Stat;
import fsvs.repository.Node;
import fsvs.scan.Privacy;
import fsvs.spool.PropertyChanges;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The secrets of an import. It has no spool, so the repository's declaration carries them from one run to the next. */
final class SnapshotSecrets {
    private final CopyLocation place;
    private final SecretsPolicy policy;
    private final boolean chosen;
    private final Set<TreePath> known;
    private final NameHistory names = new NameHistory();
    private final Map<Stat.Inode, TreePath> lastNames = new HashMap<>();
    private PurgedPaths purged;
    private SecretsDeclaration declared;

    /** @param choice as for {@code setup --secrets}; null for the option, or else what {@code setup} would do */
    SnapshotSecrets(CopyUrls urls, @Nullable String choice, SecretsDeclaration declared, PurgedPaths purged) {
        this.purged = purged;
        this.place = urls.place();
        this.declared = declared;
        this.known = new HashSet<>(declared.leftOut());
        this.chosen = choice != null;
        this.policy = KnownSecrets.forImport(urls, choice, declared);
    }

    SecretsPolicy policy() {
        return policy;
    }

    SecretsGate gate(Snapshot snapshot) {
        return SecretsGate.of(policy, snapshot.disk(), known).with(purged);
    }

    /** An entry that is closed in any snapshot is a secret in all, so each is shown here before the first is sent. */
    void preview(Snapshot snapshot) {
        snapshot.entries().forEach((path, found) -> {
            if (policy.guards()
                    && !path.isRoot()
                    && Privacy.isClosed(found.kind(), found.stat().mode())) {
                known.add(path);
            }
            if (!found.isDirectory()) {
                TreePath former = lastNames.put(found.stat().identity(), path);
                names.add(former == null ? path : former, path);
            }
        });
    }

    /**
     * Ends the preview: what stays out does so under each name that its inode has in any snapshot.
     *
     * @param sent what earlier runs have left in the repository
     */
    void endPreview(Collection<Node> sent) {
        lastNames.clear();
        purged = PurgedPaths.of(names.withOtherNames(purged.tops()));
        note("Left out, since they were purged:", names.paths().stream().filter(purged::blocks));
        if (policy.guards()) {
            known.addAll(names.withOtherNames(known));
            note(
                    "WARNING: These became secrets only in a later snapshot, so earlier revisions hold their plain text:",
                    sent.stream()
                            .map(Node::entry)
                            .filter(entry -> entry.kind() == Kind.FILE
                                    && !entry.metadata().has(Attribute.COMMIT_PIPE))
                            .map(Entry::path)
                            .filter(path -> SecretsGate.isKnown(known, path)));
        }
    }

    private void note(String heading, Stream<TreePath> paths) {
        String lines = paths.map(path -> "\n  " + OsText.printable(path.toString(), ""))
                .collect(Collectors.joining());
        if (!lines.isEmpty()) {
            place.monitor().note(heading + lines);
        }
    }

    /**
     * The entry as it may be sent; null if it stays home.
     *
     * @param earlier the version that it continues, in the repository
     */
    @Nullable
    Entry screened(SecretsGate gate, Found found, Entry entry, @Nullable Node earlier) {
        if (found.isDirectory()) {
            boolean secret = policy.guards() && gate.reason(found) != null;
            if (secret) {
                known.add(found.path());
            }
            return secret && policy.mode() == SecretsPolicy.Mode.SKIP && earlier == null ? null : entry;
        }
        boolean wasEncrypted = earlier != null
                && found.kind() == Kind.FILE
                && earlier.entry().metadata().has(Attribute.COMMIT_PIPE);
        if (wasEncrypted && policy.guards()) {
            known.add(found.path());
        }
        return switch (gate.verdict(found, entry.metadata())) {
            case SecretsGate.Verdict.Pass _ -> entry;
            case SecretsGate.Verdict.Encrypt _ ->
                entry.with(PropertyChanges.NONE.over(policy.properties()).applyTo(entry.metadata()));
            case SecretsGate.Verdict.Hold _ -> {
                known.add(found.path());
                yield null;
            }
        };
    }

    /** What the repository declares so far. */
    SecretsDeclaration declared() {
        return declared;
    }

    /** Says what a snapshot's revision leaves out, and returns what that revision is to declare. */
    SecretsDeclaration advance(Snapshot snapshot, SortedSet<TreePath> leftOut) {
        String fresh = leftOut.stream()
                .filter(path -> !declared.leftOut().contains(path))
                .map(path ->
                        "\n  " + OsText.printable(path.under(snapshot.disk().root()), ""))
                .collect(Collectors.joining());
        if (!fresh.isEmpty()) {
            place.monitor().note("Left out as secrets (see --secrets):" + fresh);
        }
        // A default is no reason to bind whoever checks the history out, unless it has left something out.
        boolean worthSaying = chosen || (declared.policy().mode() == SecretsPolicy.Mode.NONE && !known.isEmpty());
        declared = new SecretsDeclaration(worthSaying ? policy : declared.policy(), leftOut);
        return declared;
    }
}
