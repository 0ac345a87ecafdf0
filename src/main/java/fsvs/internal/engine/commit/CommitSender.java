package fsvs.internal.engine.commit;

import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.disk.Found;
import fsvs.internal.base.packed.PathMap;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.guard.secrets.GatedCommit;
import fsvs.posix.OpenFile;
import fsvs.posix.SystemFailure;
import fsvs.repository.Node;
import fsvs.repository.Transaction;
import fsvs.scan.Scan;
import fsvs.spool.Base;
import fsvs.spool.Header;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Carries out a {@link CommitPlan}. Each file is read once, and what was read is what is sent and recorded. */
final class CommitSender {
    private static final long WHOLE_TEXT_LIMIT = 64 * 1024;

    private final CopyState copy;
    private final Ledger stored;
    private final Scan scan;
    private final CommitPlan plan;
    private final CommitTarget target;
    private final String id = newId();
    private final Map<TreePath, Blocks> blocks = new HashMap<>();
    private final List<String> problems;

    /**
     * An entry as it went out.
     *
     * @param local its metadata before the repository's own changes were merged in
     * @param blocks the fingerprint of its text's blocks
     */
    private record Sent(Found found, Stamp stamp, Metadata local, Node node, long blocks) {}

    /** @param stored the records in the spool, which lack the renames that {@code copy} may have */
    CommitSender(CopyState copy, Ledger stored, Scan scan, CommitPlan plan, CommitTarget target) {
        this.copy = copy;
        this.stored = stored;
        this.scan = scan;
        this.plan = plan;
        this.target = target;
        this.problems = new ArrayList<>(scan.problems());
    }

    static String newId() {
        return HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong())
                + HexFormat.of().toHexDigits(System.nanoTime());
    }

    /** The commit id, by which the revision is recognised after a crash. */
    String id() {
        return id;
    }

    SentChanges send(GatedCommit commit) {
        long bytes = plan.sends().values().stream()
                .mapToLong(send -> send instanceof PlannedChange.Put put && readsFile(put)
                        ? put.found().stat().size()
                        : 0)
                .sum();
        copy.monitor().begin("Committing", plan.sends().size(), bytes);
        SkippedSubtree skipped = new SkippedSubtree();
        for (PlannedChange send : plan.sends().values()) {
            if (skipped.holds(send.path())) {
                continue;
            }
            if (send instanceof PlannedChange.Inherit(Tracked inherited)) {
                delete(commit, send.path());
                plan.note(inherited, Journal.Condition.HELD);
            } else if (!(send instanceof PlannedChange.Put put)) {
                delete(commit, send.path());
            } else if (!put(commit, put)) {
                skipped.moveTo(put.path());
                put.path().subtreeOf(plan.items()).clear();
                put.path().subtreeOf(plan.shown()).clear();
            }
            copy.monitor().advance(1, 0);
        }
        return sentChanges();
    }

    /** The result for a plan that sends nothing, but may still change records. */
    SentChanges sendNothing() {
        return sentChanges();
    }

    private static boolean readsFile(PlannedChange.Put put) {
        return hasNewContent(put) && put.found().kind() == Kind.FILE;
    }

    private static boolean hasNewContent(PlannedChange.Put put) {
        return put instanceof PlannedChange.Version version && version.text() == PlannedChange.Text.FROM_DISK;
    }

    private void delete(GatedCommit commit, TreePath path) {
        commit.delete(path);
        path.subtreeOf(plan.items()).clear();
        copy.ledger().subtree(path).forEach(record -> plan.forget(record.path(), Journal.Condition.DONE));
    }

    /** Sends an entry. False, with nothing sent, if it has vanished, changed its type or cannot be read. */
    private boolean put(GatedCommit commit, PlannedChange.Put put) {
        OpenFile opened = null;
        Found found;
        try {
            opened = readsFile(put) ? put.found().openFile() : null;
            found = opened == null ? put.found() : copy.disk().examine(put.path(), opened);
            found.load();
        } catch (Found.Vanished | SystemFailure e) {
            if (opened != null) {
                opened.close();
            }
            if (e instanceof SystemFailure && !problems.contains(e.getMessage())) {
                problems.add(e.getMessage());
            }
            return false;
        }
        try (OpenFile file = opened) {
            if (put.startingPoint().replaces()) {
                commit.delete(put.path());
                copy.ledger().subtree(put.path()).stream()
                        .filter(Tracked::isVersioned)
                        .forEach(record -> plan.forget(record.path(), Journal.Condition.DONE));
            }
            record(put, transmit(commit, put, found, file));
        }
        return true;
    }

    private Sent transmit(GatedCommit commit, PlannedChange.Put put, Found found, @Nullable OpenFile file) {
        Metadata local = switch (put) {
            case PlannedChange.Version version ->
                copy.localMetadata(put.record(), found.kind(), found.metadata(), version.pending());
            case PlannedChange.Holder holder ->
                copy.localMetadata(put.record(), found.kind(), found.metadata(), holder.pending());
            case PlannedChange.Adoption adoption ->
                adoption.theirs().entry().metadata().withMtime(found.metadata().mtime());
        };
        Metadata merged =
                put instanceof PlannedChange.Version version ? version.merge().apply(local) : local;
        Node old = put.startingPoint().old();
        Transaction.Origin origin = put.startingPoint().origin();
        if (found.isDirectory()) {
            Node node = commit.directory(new Entry(put.path(), Content.DIRECTORY, merged), old, origin);
            int children = scan.listed().getOrDefault(put.path(), Stamp.UNLISTED);
            return new Sent(found, found.stamp().withChildren(children), local, node, 0);
        }
        if (file == null) {
            Content content = old == null || hasNewContent(put)
                    ? found.content()
                    : old.entry().content();
            Node node = commit.withoutText(found, new Entry(put.path(), content, merged), old, origin);
            Base base = put.record().base();
            boolean sameBlocks = !hasNewContent(put) && !put.record().isCopy();
            return new Sent(found, found.stamp(), local, node, base != null && sameBlocks ? base.blocks() : 0);
        }
        GatedCommit.Sent result = commit.withText(
                new GatedCommit.Text(found, file.input(found.stat().size()), knownBlocks(put)), merged, old, origin);
        Hasher.Result read = result.read();
        if (!read.blocks().isEmpty()) {
            blocks.put(put.path(), read.blocks());
        }
        Stamp stamp = found.stamp().withSize(read.size());
        return new Sent(found, stamp, local, result.node(), read.blocks().fingerprint());
    }

    /** The blocks of the text that the repository has, if the spool knows them. */
    private Blocks knownBlocks(PlannedChange.Put put) {
        Base base = put.record().base();
        Node old = put.startingPoint().old();
        boolean sameOldText = put.record().stamp().size() > WHOLE_TEXT_LIMIT
                && base != null
                && old != null
                && base.content() instanceof Content.File(Md5 md5)
                && md5.equals(old.stored());
        return sameOldText ? copy.place().spool().blocks(put.record(), copy.monitor()) : Blocks.NONE;
    }

    /** Notes the record that an entry will have once it is committed. */
    private void record(PlannedChange.Put put, Sent sent) {
        Tracked old = put.record();
        switch (put) {
            case PlannedChange.Version version -> recordVersion(version, sent);
            case PlannedChange.Adoption _ -> {
                Tracked based =
                        old.with(Base.of(sent.node().entry(), sent.node().stored()));
                plan.note(based.with(Stamp.NONE).withMarksOf(old, Mark.PROPERTIES), Journal.Condition.DONE);
            }
            case PlannedChange.Holder _ -> {}
        }
    }

    /** The new base takes only our changes, so that the next update still brings those that others have made. */
    private void recordVersion(PlannedChange.Version version, Sent sent) {
        Base before = version.record().base();
        Entry there = sent.node().entry();
        Metadata onDisk = sent.found().metadata();
        Tracked next = version.record().unmarked().with(sent.stamp());
        if (before != null
                && version.text() == PlannedChange.Text.KEPT
                && !before.content().equals(there.content())) {
            Base withOldText = new Base(before.content(), sent.local(), onDisk, before.stored(), before.blocks());
            plan.note(next.with(withOldText).with(Mark.DETACHED), Journal.Condition.HELD);
        } else {
            Tracked based = next.with(
                    new Base(there.content(), sent.local(), onDisk, sent.node().stored(), sent.blocks()));
            plan.note(
                    there.metadata().equals(sent.local()) ? based : based.with(Mark.DETACHED), Journal.Condition.DONE);
        }
    }

    /** Builds the journal: what was sent, each path whose remote change is not taken, and the scan's new stamps. */
    private SentChanges sentChanges() {
        PathMap<Journal.Item> items = plan.items();
        for (TreePath path : target.touched()) {
            items.computeIfAbsent(
                    path,
                    key -> new Journal.Item(
                            Objects.requireNonNullElse(stored.find(path), Tracked.gap(path)), Journal.Condition.HELD));
        }
        scan.refreshed().stream()
                .filter(record -> !record.isCopy())
                .forEach(record -> items.putIfAbsent(record.path(), new Journal.Item(record, Journal.Condition.NONE)));
        SortedMap<Integer, Header.UrlState> checked = new TreeMap<>(Map.of(target.number(), target.state()));
        Journal journal = new Journal(stored.header().generation(), id, checked, items.asList());
        return new SentChanges(journal, blocks, plan.shown().asList(), problems, Optional.empty());
    }
}
