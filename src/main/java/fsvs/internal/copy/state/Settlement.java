package fsvs.internal.copy.state;

import static java.util.Objects.requireNonNull;

import fsvs.content.Blocks;
import fsvs.install.Installed;
import fsvs.internal.base.packed.Packing;
import fsvs.internal.base.packed.PathMap;
import fsvs.repository.Repository;
import fsvs.spool.Base;
import fsvs.spool.Decoder;
import fsvs.spool.Draft;
import fsvs.spool.EncodedPacking;
import fsvs.spool.Encoder;
import fsvs.spool.Header;
import fsvs.spool.Journal;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Tracked;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Turns a {@link Journal} and what took effect into the next ledger, both after a run and after a crash. */
final class Settlement {
    /** For a map that is only a set. */
    private static final Packing<Boolean> PRESENCE = new EncodedPacking<>() {
        @Override
        protected Encoder write(Encoder out, Boolean present) {
            return out.flag(present);
        }

        @Override
        protected Boolean read(TreePath path, Decoder in) {
            return in.flag();
        }
    };

    private final LockedCopy edit;
    private final CopyState copy;
    private final Journal journal;
    private final Draft draft;
    private final Set<TreePath> held = new HashSet<>();
    private final Map<TreePath, Blocks> blocks = new HashMap<>();
    private final Map<TreePath, Boolean> settledProperties = new PathMap<>(PRESENCE);

    Settlement(LockedCopy edit, Journal journal) {
        this.edit = edit;
        this.copy = edit.view();
        this.journal = journal;
        this.draft = edit.draft();
    }

    void ofUpdate(Map<TreePath, Installed> done) {
        for (Journal.Item item : journal.items()) {
            Tracked record = item.record();
            Installed installed = done.get(record.path());
            switch (item.condition()) {
                case NONE -> put(record);
                case HELD -> hold(record);
                case DONE -> {
                    if (installed == null) {
                        hold(draft.get(record.path()));
                    } else {
                        put(asInstalled(record, installed));
                    }
                }
            }
        }
        Map<Integer, Long> revisions = new HashMap<>();
        journal.urls().forEach((number, state) -> {
            draft.setUrl(number, state.revision() == 0 ? null : state);
            revisions.put(number, state.revision());
        });
        draft.advance(revisions, held, true);
        save();
    }

    private Tracked asInstalled(Tracked record, Installed installed) {
        Base base = record.base();
        Entry actual = installed.actual();
        if (base == null || actual == null) {
            return record;
        }
        // The step may have kept local content, or installed a merge; only what a pipe made of the base's text is the
        // base.
        boolean isBase =
                base.content().equals(requireNonNull(installed.wanted()).content());
        Content content = isBase ? actual.content() : base.content();
        Metadata applied = installed.asApplied(base.metadata());
        Base next = new Base(content, base.metadata(), applied, base.stored(), base.blocks());
        if (isBase && !installed.blocks().isEmpty()) {
            blocks.put(record.path(), installed.blocks());
            next = next.withBlocks(installed.blocks().fingerprint());
        }
        if (!isBase) {
            return record.with(next).with(record.stamp().unsettled());
        }
        boolean clean = copy.fidelity().filter(next.applied()).equals(actual.metadata());
        return record.with(next)
                .with(clean ? installed.stamp() : installed.stamp().unsettled());
    }

    /** Stores the records that follow from a commit; see {@link LockedCopy#settleCommit}. */
    void ofCommit(long revision, Map<TreePath, Blocks> read) {
        blocks.putAll(read);
        int url = journal.urls().firstKey();
        Header.UrlState checked = requireNonNull(journal.urls().get(url));
        boolean raced = revision > checked.revision() + 1;
        for (Journal.Item item : journal.items()) {
            Tracked record =
                    item.condition() == Journal.Condition.DONE && item.record().base() != null
                            ? item.record().at(url, revision)
                            : item.record();
            if (item.condition() == Journal.Condition.HELD || (raced && item.condition() == Journal.Condition.DONE)) {
                hold(record);
            } else {
                put(record);
            }
        }
        Repository repository = copy.remotes().of(url);
        if (raced) {
            // Our directories are now at the new revision, which may hold what others added meanwhile.
            Set<TreePath> added = repository.isDirectory(TreePath.ROOT, checked.revision())
                    ? repository.addedBetween(checked.revision(), revision)
                    : repository.list(TreePath.ROOT, revision, path -> null).keySet();
            added.stream()
                    .map(draft::get)
                    .filter(record -> !record.isVersioned())
                    .forEach(this::hold);
        }
        draft.setUrl(url, new Header.UrlState(revision, checked.identity()));
        draft.advance(Map.of(url, raced ? checked.revision() : revision), held, false);
        save();
    }

    private void hold(Tracked record) {
        held.add(record.path());
        put(record);
    }

    private void put(Tracked record) {
        Tracked old = copy.record(record.path());
        Base before = old.base();
        if ((old.has(Mark.PROPERTIES) || (before == null && record.base() != null && journal.isCommit()))
                && !record.has(Mark.PROPERTIES)) {
            settledProperties.put(record.path(), true);
        }
        if (before != null
                && before.blocks() != 0
                && (record.base() == null || record.base().blocks() == 0)) {
            blocks.putIfAbsent(record.path(), Blocks.NONE);
        }
        draft.put(record);
    }

    private void save() {
        edit.save(draft);
        blocks.forEach(edit::saveBlocks);
        settledProperties.keySet().forEach(path -> edit.saveProperties(path, PropertyChanges.NONE));
    }
}
