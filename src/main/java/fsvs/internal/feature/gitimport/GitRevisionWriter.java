package fsvs.internal.feature.gitimport;

import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.engine.snapshots.RevisionBackdater;
import fsvs.internal.guard.secrets.GatedCommit;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyLocation;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.spool.PropertyChanges;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Makes one revision after another out of the commits of a {@link GitTree}, looking only at the paths that each touches. */
final class GitRevisionWriter {
    private final CopyLocation place;
    private final Repository repository;
    private final GitTree wanted;
    private final SecretsGate gate;
    private final Pipes pipes;
    private final RevisionBackdater backdating;
    private final boolean chosen;
    private final NavigableMap<TreePath, Node> tree;
    private final Set<TreePath> known;
    private final NavigableSet<TreePath> leftOut;
    private final SortedSet<String> everLeftOut = new TreeSet<>();

    /** The files of which the repository has a text as it is in some revision. */
    private final Set<TreePath> readable = new HashSet<>();

    /** The files that the gate did not let pass, and their names before a rename. */
    private final Set<TreePath> secrets = new HashSet<>();

    private SecretsDeclaration declared;
    private long revision;

    /** Until the first commit has gone, nothing is known of how the repository's tree relates to git's. */
    private boolean first = true;

    /** What a commit does to one path. */
    private sealed interface Step {
        record Delete(TreePath path) implements Step {}

        /** @param origin the path that {@code old} has, if that is another */
        record Put(
                Entry entry, @Nullable Node old, @Nullable TreePath origin, boolean withText) implements Step {}
    }

    /** @param chosen the policy that a person has named for this import; empty if it is a default */
    GitRevisionWriter(
            CopyLocation place,
            Repository repository,
            GitTree wanted,
            SecretsGate gate,
            Optional<SecretsPolicy> chosen) {
        this.place = place;
        this.repository = repository;
        this.wanted = wanted;
        this.gate = gate;
        this.chosen = chosen.isPresent();
        this.pipes = new Pipes(place, gate::policy);
        this.backdating = new RevisionBackdater(repository);
        this.revision = repository.head();
        this.tree = new TreeMap<>(repository.list(TreePath.ROOT, revision, path -> null));
        this.declared = SecretsDeclaration.of(repository, revision);
        this.leftOut = new TreeSet<>(declared.leftOut());
        this.known = gate.known();
        known.addAll(leftOut);
        tree.values().forEach(this::noteIfReadable);
        repository.useAccounts(wanted.accounts());
    }

    private void noteIfReadable(Node node) {
        if (node.entry().kind() == Kind.FILE && !node.entry().metadata().has(Attribute.COMMIT_PIPE)) {
            readable.add(node.entry().path());
        }
    }

    /** The secrets that some commit of this run lacks, but for the {@link #exposed} ones. */
    SortedSet<String> everLeftOut() {
        SortedSet<String> paths = new TreeSet<>(everLeftOut);
        paths.removeAll(exposed());
        return paths;
    }

    /** The files that were sent as they are before a later commit showed them to be secrets. */
    SortedSet<String> exposed() {
        return readable.stream()
                .filter(path -> secrets.contains(path) || SecretsGate.isKnown(known, path))
                .map(TreePath::toString)
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** The newest revision. */
    long revision() {
        return revision;
    }

    /** Those of the newest revision. */
    List<TreePath> directories() {
        return tree.values().stream()
                .map(Node::entry)
                .filter(Entry::isDirectory)
                .map(Entry::path)
                .toList();
    }

    /** Sets the author and date of a revision whose run may have died before it could. */
    void backdate(long made, GitCommit commit) {
        backdating.apply(made, commit.properties());
    }

    /**
     * @param changes those that {@link #wanted} has just been given
     * @param marks further properties of the revision
     */
    void commit(GitCommit commit, List<GitRepository.Change> changes, Map<String, Bytes> marks) {
        Map<String, Bytes> properties = commit.properties();
        properties.putAll(marks);
        GatedCommit.Top top = tree.isEmpty() ? GatedCommit.Top.MISSING : GatedCommit.Top.EXISTS;
        List<Step> steps = plan(commit, changes);
        GatedCommit.Opening opening = new GatedCommit.Opening(
                revision, commit.message(), UUID.randomUUID().toString().replace("-", ""), top, properties);
        try (GatedCommit outlet = new GatedCommit(gate, pipes::encode, place.monitor(), repository, opening)) {
            // A default is no reason to bind whoever checks the history out, unless it has left something out.
            boolean worthSaying = chosen || (declared.policy().mode() == SecretsPolicy.Mode.NONE && !known.isEmpty());
            SecretsDeclaration next =
                    new SecretsDeclaration(worthSaying ? gate.policy() : declared.policy(), new TreeSet<>(leftOut));
            outlet.declare(declared, next);
            declared = next;
            steps.forEach(step -> send(outlet, step));
            Transaction.Committed committed = outlet.commit();
            revision = committed.revision();
            first = false;
            backdate(revision, commit);
            if (!committed.warning().isEmpty()) {
                place.monitor().note("WARNING: " + committed.warning());
            }
        }
    }

    private List<Step> plan(GitCommit commit, List<GitRepository.Change> changes) {
        Map<TreePath, GitRepository.Change> byPath = new HashMap<>();
        Set<TreePath> restated = wanted.readRights();
        Set<TreePath> touched = new HashSet<>(restated);
        for (GitRepository.Change change : changes) {
            byPath.put(change.path(), change);
            touched.addAll(List.of(change.path(), change.source()));
            if (change.blob() != null
                    && SecretsGate.isKnown(known, change.source())
                    && !SecretsGate.isKnown(known, change.path())) {
                known.add(change.path());
            }
        }
        if (first) {
            touched.addAll(wanted.leaves());
            touched.addAll(tree.keySet());
            leftOut.clear();
        }
        NavigableSet<TreePath> paths = new TreeSet<>(Set.of(TreePath.ROOT));
        for (TreePath path : touched) {
            for (TreePath above = path; paths.add(above); ) {
                above = above.parent();
            }
        }
        // A rename into a closed directory never gets as far as the gate.
        changes.stream()
                .filter(change -> change.blob() != null && gate.policy().guards())
                .filter(change -> wanted.closedTop(change.path().parent(), Kind.DIRECTORY) != null)
                .forEach(change -> secrets.add(change.source()));
        leftOut.removeIf(path -> paths.contains(path) && wanted.kindOf(path) == null);
        List<Step> steps = new ArrayList<>();
        TreePath passedOver = null;
        TreePath deleted = null;
        for (TreePath path : paths) {
            if ((passedOver != null && passedOver.contains(path))
                    || gate.purged().blocks(path)) {
                continue;
            }
            Kind kind = wanted.kindOf(path);
            Node old = deleted != null && deleted.contains(path) ? null : tree.get(path);
            if (old != null && old.entry().kind() != kind) {
                steps.add(new Step.Delete(path));
                deleted = path;
                old = null;
            }
            if (kind == null || (kind == Kind.DIRECTORY && staysHome(path, old))) {
                passedOver = path;
            } else if (kind == Kind.DIRECTORY) {
                directory(path, old, commit, restated).ifPresent(steps::add);
            } else {
                file(wanted.item(path, kind), old, byPath.get(path), commit, restated)
                        .ifPresent(steps::add);
            }
        }
        return steps;
    }

    /** A closed directory is a secret with all that it holds. One that the repository has already stays there. */
    private boolean staysHome(TreePath directory, @Nullable Node old) {
        if (!gate.policy().guards()
                || (wanted.closedTop(directory, Kind.DIRECTORY) == null && !SecretsGate.isKnown(known, directory))) {
            return false;
        }
        known.add(directory);
        boolean stays = gate.policy().mode() == SecretsPolicy.Mode.SKIP && old == null;
        if (stays) {
            leaveOut(directory);
        }
        return stays;
    }

    /** The names in a secret directory are secrets too. */
    private void leaveOut(TreePath path) {
        known.add(path);
        TreePath cover = path;
        for (TreePath above : TreePaths.ancestors(path)) {
            cover = known.contains(above) ? above : cover;
        }
        leftOut.add(cover);
        everLeftOut.add(cover.toString());
    }

    /** The root has the time of each commit, so that the log of the URL shows those that change nothing too. */
    private Optional<Step> directory(TreePath path, @Nullable Node old, GitCommit commit, Set<TreePath> restated) {
        Instant mtime = old == null || path.isRoot()
                ? commit.date()
                : old.entry().metadata().mtime();
        Entry entry = new Entry(path, Content.DIRECTORY, wanted.metadata(path, Kind.DIRECTORY, mtime));
        boolean same = old != null
                && !path.isRoot()
                && !restated.contains(path)
                && old.entry().equals(entry);
        return same ? Optional.empty() : Optional.of(new Step.Put(entry, old, null, false));
    }

    private Optional<Step> file(
            GitTree.Item item,
            @Nullable Node there,
            GitRepository.@Nullable Change change,
            GitCommit commit,
            Set<TreePath> restated) {
        TreePath path = item.path();
        Node source =
                there != null || change == null || change.source().equals(path) ? null : tree.get(change.source());
        Node old = source != null && source.entry().kind() == item.kind() ? source : there;
        Bytes oldPipe = old == null ? null : old.entry().metadata().get(Attribute.COMMIT_PIPE);
        if (oldPipe != null && gate.policy().guards()) {
            known.add(path);
        }
        Metadata metadata = wanted.metadata(path, item.kind(), commit.date());
        SecretsGate.Verdict verdict = gate.verdict(item, metadata);
        if (!(verdict instanceof SecretsGate.Verdict.Pass)) {
            secrets.addAll(List.of(path, change == null ? path : change.source()));
        }
        switch (verdict) {
            case SecretsGate.Verdict.Pass _ -> {}
            case SecretsGate.Verdict.Encrypt _ ->
                metadata = PropertyChanges.NONE.over(gate.policy().properties()).applyTo(metadata);
            case SecretsGate.Verdict.Hold _ -> {
                leaveOut(path);
                return Optional.empty();
            }
        }
        // The repository does not know the MD5 of a text that it has encrypted.
        Content content = old != null && change == null && (!first || oldPipe != null)
                ? old.entry().content()
                : item.content();
        boolean sameText = old != null && old.entry().content().equals(content);
        Entry entry = new Entry(
                path,
                content,
                old != null && sameText
                        ? metadata.withMtime(old.entry().metadata().mtime())
                        : metadata);
        if (there != null && there.entry().equals(entry) && !restated.contains(path)) {
            return Optional.empty();
        }
        boolean withText =
                item.kind() == Kind.FILE && !(sameText && Objects.equals(oldPipe, metadata.get(Attribute.COMMIT_PIPE)));
        return Optional.of(new Step.Put(
                entry, old, there == null && old != null ? old.entry().path() : null, withText));
    }

    private void send(GatedCommit outlet, Step step) {
        place.monitor().advance(0, 0);
        switch (step) {
            case Step.Delete(TreePath path) -> {
                outlet.delete(path);
                path.subtreeOf(tree).clear();
            }
            case Step.Put put -> {
                Node node = sent(outlet, put);
                tree.put(put.entry().path(), node);
                noteIfReadable(node);
            }
        }
    }

    private Node sent(GatedCommit outlet, Step.Put put) {
        Entry entry = put.entry();
        // This has the accounts name this entry's owners, of which two may have one number.
        wanted.metadata(entry.path(), entry.kind(), Instant.EPOCH);
        if (entry.isDirectory()) {
            return outlet.directory(entry, put.old(), null);
        }
        GitTree.Item item = wanted.item(entry.path(), entry.kind());
        Transaction.Origin origin = put.origin() == null ? null : new Transaction.Origin(put.origin(), revision);
        return put.withText()
                ? outlet.withText(item, entry.metadata(), put.old(), origin).node()
                : outlet.withoutText(item, entry, put.old(), origin);
    }
}
