package fsvs.replica;

import fsvs.internal.sync.interchange.MappedOwners;
import fsvs.internal.sync.interchange.PortableAccount;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.posix.Stat;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import java.time.Instant;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** Decides which owners and groups take part in a run, and translates between rows and the decision table's entries. */
final class ReplicaOwnership {
    /** Stands in an entry for an id that takes no part. Its set-id bit goes with it, so nothing left unset looks changed. */
    private static final int IGNORED = -1;

    private final Accounts accounts;
    private final boolean users;
    private final boolean groups;

    ReplicaOwnership(Replica replica) {
        this.accounts = replica.accounts();
        this.users = replica.owners();
        this.groups = replica.owners() || Host.uid() == 0;
    }

    private MappedOwners meantBy(ReplicaRow row) {
        return new MappedOwners(
                PortableAccount.parse(row.uid()).resolve(accounts.users()),
                PortableAccount.parse(row.gid()).resolve(accounts.groups()));
    }

    /** A row and its content as the decision table takes them. */
    Entry entry(ReplicaRow row, Md5 md5) {
        return entry(row, md5, row);
    }

    /**
     * Like {@link #entry(ReplicaRow, Md5)}, for an entry on disk. Its id is ignored if {@code base} names an owner
     * unknown here.
     */
    Entry entry(ReplicaRow row, Md5 md5, ReplicaRow base) {
        MappedOwners meant = meantBy(row);
        MappedOwners recorded = meantBy(base);
        MappedOwners counted = new MappedOwners(
                users && recorded.uid().isPresent() ? meant.uid() : OptionalInt.empty(),
                groups && recorded.gid().isPresent() ? meant.gid() : OptionalInt.empty());
        Instant mtime = Instant.ofEpochSecond(row.isDirectory() ? 0 : row.mtime());
        Metadata metadata = new Metadata(
                row.permissions(), counted.uid().orElse(IGNORED), counted.gid().orElse(IGNORED), mtime);
        Content content = row.isDirectory() ? Content.DIRECTORY : new Content.File(md5);
        return new Entry(row.path(), content, counted.withoutForeignSetIds(metadata));
    }

    /** The metadata to write. An ignored id stays, and gets its set-id bit only if the source means that very id. */
    Metadata toWrite(Metadata decided, ReplicaRow source, @Nullable Stat old, Instant mtime) {
        MappedOwners chosen = new MappedOwners(unlessIgnored(decided.uid()), unlessIgnored(decided.gid()));
        MappedOwners meant = meantBy(source);
        MappedOwners ignored = new MappedOwners(
                chosen.uid().isEmpty() ? meant.uid() : OptionalInt.empty(),
                chosen.gid().isEmpty() ? meant.gid() : OptionalInt.empty());
        return ignored.withDueSetIds(chosen.over(old, decided.mode(), mtime), source.permissions());
    }

    private static OptionalInt unlessIgnored(int id) {
        return id == IGNORED ? OptionalInt.empty() : OptionalInt.of(id);
    }
}
