package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.OpenFile;
import fsvs.posix.SystemFailure;
import fsvs.repository.Node;
import fsvs.scan.Scan;
import fsvs.secrets.Outlet;
import fsvs.spool.Base;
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
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Carries out a {@link CommitPlan}. Each file is read once, and what was read is what is sent and recorded. */
final class CommitSender {
    private static final long WHOLE_TEXT_LIMIT = 64 * 1024;

    private final WorkingCopy copy;
    private final Disk disk;

    private final Scan scan;
    private final CommitPlan plan;

    private final NavigableMap<TreePath, Journal.Item> items = new TreeMap<>();
    private final Map<TreePath, Blocks> blocks = new HashMap<>();
    private final NavigableMap<TreePath, StatusLine> lines = new TreeMap<>();
    private final List<String> problems;

    CommitSender(WorkingCopy copy, Scan scan, CommitPlan plan) {
        this.copy = copy;
        this.disk = copy.disk();

        this.scan = scan;
        this.plan = plan;

        this.problems = new ArrayList<>(scan.problems());
        items.putAll(plan.items());
        plan.lines().forEach(line -> lines.put(line.path(), line));
    }

    void send(Outlet outlet) {
        long bytes = plan.sends().values().stream()
                .mapToLong(send -> send instanceof Send.Put put
                                && put.withText()
                                && put.found().kind() == Kind.FILE
                        ? put.found().stat().size()
                        : 0)
                .sum();
        copy.monitor().begin("Committing", plan.sends().size(), bytes);
        TreePath skipped = null;
        for (Send send : plan.sends().values()) {
            if (skipped != null && skipped.contains(send.path())) {
                continue;
            }
            switch (send) {
                case Send.Delete(TreePath path) -> {
                    outlet.delete(path);
                    path.subtreeOf(items).clear();
                    copy.ledger()
                            .subtree(path)
                            .forEach(record -> items.put(
                                    record.path(),
                                    new Journal.Item(Tracked.gap(record.path()), Journal.Condition.DONE)));
                }
                case Send.Put put -> {
                    if (!put(outlet, put)) {
                        skipped = put.path();
                        skipped.subtreeOf(items).clear();
                        skipped.subtreeOf(lines).clear();
                    }
                }
            }
            copy.monitor().advance(1, 0);
        }
    }

    /** False if the entry vanished, changed its type or cannot be read; the repository has then heard nothing of it. */
    private boolean put(Outlet outlet, Send.Put put) {
        boolean reading = put.withText() && put.found().kind() == Kind.FILE;
        OpenFile opened = null;
        Found found;
        try {
            opened = reading ? put.found().openFile() : null;
            found = opened == null ? put.found() : disk.examine(put.path(), opened);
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
            if (put.replaces()) {
                outlet.delete(put.path());
                copy.ledger().subtree(put.path()).stream()
                        .filter(Tracked::isVersioned)
                        .forEach(record -> items.put(
                                record.path(), new Journal.Item(Tracked.gap(record.path()), Journal.Condition.DONE)));
            }
            transmit(outlet, put, found, file);
        }
        return true;
    }

    private void transmit(Outlet outlet, Send.Put put, Found found, @Nullable OpenFile file) {
        Metadata local = put.local().apply(found.metadata());
        Metadata sent = put.merged().apply(local);
        if (found.isDirectory()) {
            Node node = outlet.directory(new Entry(put.path(), Content.DIRECTORY, sent), put.old(), put.origin());
            record(
                    put,
                    found,
                    found.stamp().withChildren(scan.listed().getOrDefault(put.path(), Stamp.UNLISTED)),
                    local,
                    node,
                    0);
            return;
        }

        if (file == null) {
            Content content = put.withText()
                    ? found.content()
                    : requireNonNull(put.old()).entry().content();
            Base base = put.record().base();
            record(
                    put,
                    found,
                    found.stamp(),
                    local,
                    outlet.withoutText(found, new Entry(put.path(), content, sent), put.old(), put.origin()),
                    base == null || put.withText() || put.record().isCopy() ? 0 : base.blocks());
            return;
        }
        Outlet.Text text = new Outlet.Text(found, file.input(found.stat().size()), knownBlocks(put));
        Outlet.Sent result = outlet.withText(text, sent, put.old(), put.origin());
        Hasher.Result read = result.read();
        if (!read.blocks().isEmpty()) {
            blocks.put(put.path(), read.blocks());
        }
        record(
                put,
                found,
                found.stamp().withSize(read.size()),
                local,
                result.node(),
                read.blocks().fingerprint());
    }

    /** The blocks of the text that the repository has, if the spool knows them. */
    private Blocks knownBlocks(Send.Put put) {
        Base base = put.record().base();
        boolean sameOldText = put.record().stamp().size() > WHOLE_TEXT_LIMIT
                && base != null
                && put.old() != null
                && base.content() instanceof Content.File(Md5 md5)
                && md5.equals(put.old().stored());
        return sameOldText ? copy.spool().blocks(put.record(), copy.monitor()) : Blocks.NONE;
    }

    /**
     * Notes the record that a put earns. If the repository had changes of its own to the entry, the base takes only
     * ours, so that the next update still brings the others.
     */
    private void record(Send.Put put, Found found, Stamp stamp, Metadata local, Node sent, long blockList) {
        Tracked old = put.record();
        Base before = old.base();
        Tracked next = switch (put.purpose()) {
            case HOLDER -> old;
            case ADOPT ->
                old.with(Base.of(sent.entry(), sent.stored()))
                        .with(Stamp.NONE)
                        .withMarks(old.marks() & Mark.PROPERTIES.bit());
            case CHANGE ->
                old.with(new Base(sent.entry().content(), local, found.metadata(), sent.stored(), blockList))
                        .with(stamp)
                        .withMarks(sent.entry().metadata().equals(local) ? 0 : Mark.DETACHED.bit());
        };
        boolean oldText = put.purpose() == Send.Purpose.CHANGE
                && !put.withText()
                && before != null
                && !before.content().equals(sent.entry().content());
        if (before != null && oldText) {
            next = next.with(new Base(before.content(), local, found.metadata(), before.stored(), before.blocks()))
                    .with(Mark.DETACHED);
        }
        if (put.purpose() != Send.Purpose.HOLDER) {
            items.put(put.path(), new Journal.Item(next, oldText ? Journal.Condition.HELD : Journal.Condition.DONE));
        }
    }

    /** Every record that the commit changes, and a hold on each path whose remote change it does not take. */
    List<Journal.Item> items(Ledger stored) {
        NavigableMap<TreePath, Journal.Item> all = new TreeMap<>();
        scan.refreshed().stream()
                .filter(record -> !record.isCopy())
                .forEach(record -> all.put(record.path(), new Journal.Item(record, Journal.Condition.NONE)));
        for (TreePath path : plan.incoming().changes().keySet()) {
            Tracked record = stored.find(path);
            all.put(path, new Journal.Item(record == null ? Tracked.gap(path) : record, Journal.Condition.HELD));
        }
        all.putAll(items);
        return List.copyOf(all.values());
    }

    Map<TreePath, Blocks> blocks() {
        return blocks;
    }

    List<StatusLine> lines() {
        return List.copyOf(lines.values());
    }

    List<String> problems() {
        return problems;
    }
}
