package fsvs.internal.feature.fleet;

import fsvs.config.UrlSpec;
import fsvs.content.Blocks;
import fsvs.disk.Found;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.engine.commit.BaseLayers;
import fsvs.internal.engine.commit.RemoteCommit;
import fsvs.internal.guard.secrets.GatedCommit;
import fsvs.internal.guard.secrets.SecretReason;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.svn.survey.DifferingPaths;
import fsvs.posix.OpenFile;
import fsvs.repository.LogEntry;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.repository.Transaction;
import fsvs.scan.Privacy;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Skipped;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The commit that gives a base what a host has, or lacks, at some paths. The host's tree must be as its URL there. */
public final class Promotion {
    private final CopyState copy;
    private final UrlSpec host;
    private final UrlSpec base;
    private final Check check;
    private final Repository ours;
    private final Repository theirs;
    private final long ourHead;
    private final long theirHead;
    private final Layering layering;
    private final SecretsGate gate;
    private final Set<TreePath> leftOutOfBase;
    private final NavigableMap<TreePath, Move> moves = new TreeMap<>();
    private final SortedMap<TreePath, String> conflicts = new TreeMap<>();

    /** What happens where the base has changed behind an override, so that the host has never seen that change. */
    public enum Check {
        REFUSE,
        OVERWRITE
    }

    /**
     * @param gone whether what the base has is deleted first
     * @param old what stays there until it is changed
     */
    private record Move(
            boolean gone, @Nullable Node old, @Nullable Node next) {}

    Promotion(CopyState copy, UrlSpec host, UrlSpec base, Check check) {
        this.copy = copy;
        this.host = host;
        this.base = base;
        this.check = check;
        this.ours = copy.remotes().of(host);
        this.theirs = copy.remotes().of(base);
        this.ourHead = ours.head();
        this.theirHead = theirs.head();
        this.layering = copy.remotes().layering(host, ourHead);
        // Every host reads the base, so what was released for this host's own URL counts for nothing here.
        SecretsDeclaration declared = SecretsDeclaration.of(theirs, theirHead);
        this.leftOutOfBase = declared.leftOut();
        boolean plain = copy.secrecy().policy().mode() == SecretsPolicy.Mode.PLAIN
                && declared.policy().mode() == SecretsPolicy.Mode.PLAIN;
        SecretsGate own = copy.gate();
        this.gate = new SecretsGate(
                plain ? SecretsPolicy.PLAIN : SecretsPolicy.SKIP,
                own.disk(),
                own.known(),
                Set.of(),
                Set.of(),
                own.settings(),
                own.keyFile(),
                own.purged());
    }

    void plan(TreePath top) {
        List<TreePath> lacking = layering.lacks().stream().filter(top::contains).toList();
        NavigableMap<TreePath, Node> own = ours.list(top, ourHead, none -> null);
        if (own.isEmpty() && lacking.isEmpty() && !copy.record(top).isVersioned()) {
            throw new Failure("\"" + copy.place().shown(top)
                    + "\" is neither committed to this host's URL nor recorded as lacking.");
        }
        for (TreePath path : lacking) {
            if (theirs.exists(path, theirHead)) {
                requireNoSecretGoes(path);
                checkLacking(path);
                moves.put(path, new Move(true, null, null));
            }
        }
        own.forEach((path, node) -> {
            if (!path.isRoot() && copy.urls().settings().stream().noneMatch(settings -> settings.contains(path))) {
                put(node);
            }
        });
    }

    private void put(Node node) {
        Entry entry = node.entry();
        TreePath path = entry.path();
        Node old = isGone(path) ? null : theirs.node(path, theirHead, none -> null);
        if (old != null && BaseLayers.areAlike(entry, old.entry())) {
            return;
        }
        requireShareable(entry);
        if (!isGone(path)) {
            checkOverride(path, old);
        }
        boolean retyped = old != null && old.entry().kind() != entry.kind();
        if (retyped) {
            requireNoSecretGoes(path);
        } else if (gate.policy().guards()
                && (SecretsGate.isKnown(leftOutOfBase, path)
                        || (old != null && (isSecret(old) || liesInASecret(path))))) {
            throw secretOfTheBase(path, "replace");
        }
        Move earlier = moves.get(path);
        moves.put(path, new Move(retyped || (earlier != null && earlier.gone()), retyped ? null : old, node));
        planParents(path);
    }

    private boolean isGone(TreePath path) {
        Move move = moves.get(path);
        return (move != null && move.gone()) || (!path.isRoot() && isGone(path.parent()));
    }

    private void planParents(TreePath path) {
        TreePath parent = path.parent();
        Move planned = moves.get(parent);
        if (parent.isRoot() || (planned != null && planned.next() != null) || theirs.isDirectory(parent, theirHead)) {
            return;
        }
        if (theirs.exists(parent, theirHead)) {
            conflicts.put(parent, "is no directory in the base; promote that itself");
            return;
        }
        moves.put(parent, new Move(false, null, ours.node(parent, ourHead, none -> null)));
        planParents(parent);
    }

    private void requireShareable(Entry entry) {
        Found found = copy.disk().find(entry.path());
        String objection = null;
        if (found == null) {
            objection = "is missing";
        } else if (entry.metadata().has(Attribute.COMMIT_PIPE)
                || entry.metadata().has(Attribute.UPDATE_PIPE)) {
            objection = "is encrypted, or goes through a pipe";
        } else if (gate.verdict(found, entry.metadata()) instanceof SecretsGate.Verdict.Hold(SecretReason reason)) {
            objection = "is a secret (" + reason.text() + "), and every host reads the base";
        }
        if (objection != null) {
            throw new Failure(
                    "Nothing was promoted, since \"" + copy.place().shown(entry.path()) + "\" " + objection + ".");
        }
    }

    /** Under any policy: a host lacks a secret because it was never given it, and the next update would delete the live one. */
    private void requireNoSecretGoes(TreePath top) {
        if (liesInASecret(top)) {
            throw secretOfTheBase(top, "delete");
        }
        Stream.concat(
                        theirs.list(top, theirHead, none -> null).values().stream()
                                .filter(Promotion::isSecret)
                                .map(node -> node.entry().path()),
                        leftOutOfBase.stream().filter(path -> top.contains(path) || path.contains(top)))
                .findFirst()
                .ifPresent(path -> {
                    throw secretOfTheBase(path, "delete");
                });
    }

    private boolean liesInASecret(TreePath path) {
        return Stream.iterate(path.parent(), above -> !above.isRoot(), TreePath::parent)
                .flatMap(above -> Stream.ofNullable(theirs.node(above, theirHead, none -> null)))
                .anyMatch(Promotion::isSecret);
    }

    private static boolean isSecret(Node node) {
        Metadata metadata = node.entry().metadata();
        return metadata.has(Attribute.COMMIT_PIPE)
                || metadata.has(Attribute.UPDATE_PIPE)
                || (!node.bare() && Privacy.isClosed(node.entry().kind(), metadata.mode()));
    }

    private Failure secretOfTheBase(TreePath path, String verb) {
        return new Failure(
                "Nothing was promoted, since the base's \"" + copy.place().shown(path)
                        + "\" is a secret, or has a pipe, and that would " + verb
                        + " it on other machines.\nIf that is meant, do it on the machine that commits the base.");
    }

    /** The override was made from what the base had when it began. */
    private void checkOverride(TreePath path, @Nullable Node now) {
        List<LogEntry> log = new ArrayList<>();
        ours.log(path, ourHead, 1, 0, true, log::add);
        LogEntry beginning = log.stream()
                .filter(entry -> entry.changes().getOrDefault(path, 'M') != 'M')
                .findFirst()
                .orElse(log.getLast());
        long seen = baseRevisionAt(beginning.revision());
        Node then = theirs.node(path, seen, none -> null);
        boolean unchanged =
                then == null ? now == null : (now != null && BaseLayers.areAlike(then.entry(), now.entry()));
        if (!unchanged) {
            conflict(path, seen);
        }
    }

    private void checkLacking(TreePath path) {
        List<Long> revisions = new ArrayList<>();
        ours.log(TreePath.ROOT, ourHead, 1, 0, false, entry -> revisions.add(entry.revision()));
        long beginning = revisions.stream()
                .takeWhile(revision -> copy.remotes().layering(host, revision).hides(path))
                .reduce(ourHead, Math::min);
        long seen = baseRevisionAt(beginning);
        DifferingPaths touched = new DifferingPaths(theirs, seen, theirHead);
        if (Stream.concat(touched.altered().stream(), touched.swapped().stream())
                .anyMatch(path::contains)) {
            conflict(path, seen);
        }
    }

    /** Which revision of the base the host had in one of its own. Where that was not recorded, the newest that it can have had. */
    private long baseRevisionAt(long revision) {
        return copy.remotes()
                .layering(host, revision)
                .below(host, base)
                .map(Layering.Below::revision)
                .filter(seen -> seen > 0)
                .orElse(Math.min(revision, copy.ledger().header().revisionOf(base.number())));
    }

    private void conflict(TreePath path, long seen) {
        if (check == Check.REFUSE) {
            conflicts.put(
                    path,
                    "the base has changed it since revision " + seen
                            + ", which this host's version stems from; take that change in, commit, and use --force");
        }
    }

    List<Skipped> conflicts() {
        return conflicts.entrySet().stream()
                .map(conflict -> new Skipped(conflict.getKey(), conflict.getValue()))
                .toList();
    }

    Set<TreePath> paths() {
        return moves.keySet();
    }

    Optional<Transaction.Committed> send(String message) {
        return moves.isEmpty()
                ? Optional.empty()
                : Optional.of(new RemoteCommit(copy, base, gate)
                        .send(
                                theirHead,
                                message,
                                outlet -> moves.forEach((path, move) -> {
                                    if (move.gone()) {
                                        outlet.delete(path);
                                    }
                                    if (move.next() != null) {
                                        transmit(outlet, move.next().entry(), move.old());
                                    }
                                })));
    }

    private void transmit(GatedCommit outlet, Entry entry, @Nullable Node old) {
        Found found = copy.disk().find(entry.path());
        if (found == null || found.kind() != entry.kind()) {
            throw changed(entry);
        }
        switch (entry.kind()) {
            case DIRECTORY -> outlet.directory(entry, old, null);
            case FILE -> {
                try (OpenFile file = found.openFile()) {
                    GatedCommit.Text text =
                            new GatedCommit.Text(found, file.input(found.stat().size()), Blocks.NONE);
                    if (!outlet.withText(text, entry.metadata(), old, null)
                            .node()
                            .entry()
                            .content()
                            .equals(entry.content())) {
                        throw changed(entry);
                    }
                }
            }
            default -> outlet.withoutText(found, entry, old, null);
        }
    }

    private Failure changed(Entry entry) {
        return new Failure("\"" + copy.place().shown(entry.path()) + "\" changed meanwhile, so nothing was promoted.");
    }
}
