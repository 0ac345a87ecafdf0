package fsvs.internal.sync.peer.store;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Header;
import fsvs.spool.Ledger;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The catalog's entries as a ledger with stamps, which makes a scan fast. It is a cache: without it, files are read. */
final class StampCache {
    private final Spool spool;
    private final VersionCatalog catalog;
    private final Fidelity fidelity;
    private Ledger ledger;
    private Draft draft;
    private boolean changed;

    StampCache(Spool spool, VersionCatalog catalog, Fidelity fidelity) {
        this.spool = spool;
        this.catalog = catalog;
        this.fidelity = fidelity;
        Ledger stored = stored();
        this.changed = stored == null;
        this.ledger = stored == null ? rebuilt() : stored;
        this.draft = new Draft(ledger);
    }

    private @Nullable Ledger stored() {
        try {
            Ledger stored = spool.ledger();
            return stored != null && isCurrent(stored) ? stored : null;
        } catch (Failure damagedSoRebuilt) {
            return null;
        }
    }

    private boolean isCurrent(Ledger candidate) {
        return edition().equals(candidate.header().urls().get(1));
    }

    private Header.UrlState edition() {
        return new Header.UrlState(0, Long.toHexString(catalog.edition()));
    }

    private Ledger rebuilt() {
        Draft all = new Draft(Ledger.empty());
        all.put(Tracked.gap(TreePath.ROOT)
                .with(Base.of(new Entry(TreePath.ROOT, Content.DIRECTORY, Metadata.BLANK), /* stored= */ null)));
        catalog.versions().keySet().forEach(path -> all.put(row(path, Stamp.NONE)));
        return build(all);
    }

    private Tracked row(TreePath path, Stamp stamp) {
        return new Tracked(path, catalog.base(path), 0, 0, 0, 0, stamp);
    }

    private Ledger build(Draft from) {
        from.setUrl(1, edition());
        // This drops the rows of deleted entries.
        from.advance(Map.of(0, 0L), Set.of(), /* touch= */ false);
        return from.build(fidelity);
    }

    /** The ledger as of the last {@link #save}. */
    Ledger ledger() {
        return ledger;
    }

    Tracked get(TreePath path) {
        return draft.get(path);
    }

    /** Updates a path's row after the catalog has changed. */
    void put(TreePath path, Stamp stamp) {
        put(row(path, stamp));
    }

    void put(Tracked record) {
        draft.put(record);
        changed = true;
    }

    void save() {
        if (changed || !isCurrent(ledger)) {
            ledger = build(draft);
            draft = new Draft(ledger);
            HostFiles.makeDirectories(HostPaths.parent(spool.file("dir")), 0700, 0700);
            spool.save(ledger);
            changed = false;
        }
    }
}
