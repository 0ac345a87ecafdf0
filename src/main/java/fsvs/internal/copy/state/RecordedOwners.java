package fsvs.internal.copy.state;

import static java.util.Objects.requireNonNull;

import fsvs.disk.Found;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.system.accounts.AccountTable;
import fsvs.internal.system.accounts.OwnerRules;
import fsvs.posix.Accounts;
import fsvs.repository.Node;
import fsvs.repository.Repository;
import fsvs.spool.Base;
import fsvs.spool.Draft;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Failure;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The owners that the repository names for a copy's entries, as numbers of the accounts that are in force. It stores nothing.
 * The records have the numbers of the day on which they were written, which may belong to other accounts by now.
 */
public final class RecordedOwners {
    /** For more entries of one revision than this, a listing is quicker than a request for each. */
    private static final int MOST_SINGLE_REQUESTS = 200;

    private RecordedOwners() {}

    /**
     * A record whose owners have other numbers by now.
     *
     * @param record with those numbers
     */
    record Correction(Tracked record, OnDisk onDisk) {}

    /** How the entry of a corrected record looks. */
    enum OnDisk {
        /** It has the new numbers, so the record as it was shows a change that is worth a commit. */
        FOLLOWED,
        /** It has an old number, and so belongs to another account without anybody having asked for that. */
        LEFT_BEHIND,
        OTHERWISE
    }

    /** For {@code status}: the records, corrected if accounts may have been renumbered and the repository can be read. */
    public static CopyState inForce(CopyState copy) {
        if (copy.isFormer() || AccountsNote.accountFiles(copy.place()).isEmpty()) {
            return copy;
        }
        AccountsNote note = AccountsNote.read(copy.place());
        AccountTable live = AccountTable.read(copy.place().locations().softroot());
        if (note != null && note.settled() && !note.history().current().isRenumberedIn(live)) {
            return copy;
        }
        try {
            // A server is not called merely because an earlier version has left no note.
            if (note == null
                    && !hasEditedAccounts(copy)
                    && copy.urls().all().stream().anyMatch(url -> url.localPath() == null)) {
                return copy;
            }
            List<Correction> wrong = corrections(copy, basesOf(copy), live).stream()
                    .filter(correction -> correction.onDisk() != OnDisk.FOLLOWED)
                    .toList();
            Draft draft = new Draft(copy.ledger());
            wrong.forEach(correction -> draft.put(correction.record()));
            return wrong.isEmpty() ? copy : copy.with(draft.build(copy.fidelity()));
        } catch (Failure e) {
            if (note != null) {
                copy.monitor()
                        .note("WARNING: Accounts have other numbers than before, and without the repository owners are"
                                + " compared by number only. " + e.getMessage());
            }
            return copy;
        }
    }

    /** Whether an account file differs from its base. */
    static boolean hasEditedAccounts(CopyState copy) {
        return AccountsNote.accountFiles(copy.place()).stream().anyMatch(path -> {
            Found found = copy.disk().find(path);
            return found != null && copy.record(path).isVersioned() && !copy.hasBaseContent(copy.record(path), found);
        });
    }

    /** The bases that name another account than root. */
    static Map<TreePath, RemoteNode> basesOf(CopyState copy) {
        Map<TreePath, RemoteNode> bases = new TreeMap<>();
        Ledger ledger = copy.ledger();
        for (int index = 0; index < ledger.size(); index++) {
            Base base = ledger.base(index);
            if (base != null && !OwnerRules.namesOnlyRoot(base.metadata()) && !ledger.has(index, Mark.DETACHED)) {
                Tracked record = ledger.get(index);
                bases.put(record.path(), requireNonNull(copy.baseOf(record)));
            }
        }
        return bases;
    }

    /**
     * Like {@link #basesOf}, for when accounts have only come or gone. A new name matters only to an entry whose
     * recorded name was unknown. In a large tree, only those without any name are asked for, so that each new account
     * does not cost a whole listing.
     */
    static Map<TreePath, RemoteNode> basesAffectedByNewNames(CopyState copy, AccountTable before) {
        Map<TreePath, RemoteNode> bases = basesOf(copy);
        if (bases.size() > MOST_SINGLE_REQUESTS) {
            bases.values()
                    .removeIf(base -> before.users()
                                            .name(base.entry().metadata().uid())
                                    != null
                            && before.groups().name(base.entry().metadata().gid()) != null);
        }
        return bases;
    }

    static List<Correction> corrections(CopyState copy, Map<TreePath, RemoteNode> bases, AccountTable live) {
        List<Correction> corrections = new ArrayList<>();
        lookUp(copy, bases, OwnerRules.markingUnknown(live)).forEach((path, resolved) -> {
            Tracked record = copy.record(path);
            Base base = requireNonNull(record.base());
            Metadata right = OwnerRules.withKnownOwners(base.metadata(), resolved);
            if (!right.equals(base.metadata())) {
                Metadata applied = base.applied().withChanges(base.metadata(), right);
                corrections.add(new Correction(
                        record.with(new Base(base.content(), right, applied, base.stored(), base.blocks()))
                                .with(record.stamp().unsettled()),
                        onDisk(copy.disk().find(path), base.metadata(), right)));
            }
        });
        return corrections;
    }

    private static OnDisk onDisk(@Nullable Found found, Metadata former, Metadata right) {
        if (found == null) {
            return OnDisk.OTHERWISE;
        }
        Metadata metadata = found.metadata();
        if (OwnerRules.isLeftBehind(metadata, former, right)) {
            return OnDisk.LEFT_BEHIND;
        }
        return OwnerRules.withKnownOwners(metadata, right).equals(metadata) ? OnDisk.FOLLOWED : OnDisk.OTHERWISE;
    }

    /** The metadata that the repository has for some versions, with its names resolved by these accounts. */
    static Map<TreePath, Metadata> lookUp(CopyState copy, Map<TreePath, RemoteNode> versions, Accounts accounts) {
        Map<Map.Entry<Integer, Long>, Map<TreePath, TreePath>> sources = new HashMap<>();
        versions.forEach((path, version) -> {
            if (copy.urls().numbered(version.url()) != null) {
                sources.computeIfAbsent(Map.entry(version.url(), version.revision()), key -> new TreeMap<>())
                        .put(path, version.source());
            }
        });
        Map<TreePath, Metadata> found = new TreeMap<>();
        copy.remotes()
                .resolvingBy(
                        accounts,
                        () -> sources.forEach((revision, paths) -> {
                            Repository repository = copy.remotes().of(revision.getKey());
                            Map<TreePath, Node> listed = paths.size() > MOST_SINGLE_REQUESTS
                                    ? repository.list(TreePath.ROOT, revision.getValue(), unknown -> null)
                                    : null;
                            paths.forEach((path, source) -> {
                                Node node = listed == null
                                        ? repository.node(source, revision.getValue(), unknown -> null)
                                        : listed.get(source);
                                if (node != null && !node.bare()) {
                                    found.put(path, node.entry().metadata());
                                }
                            });
                        }));
        return found;
    }
}
