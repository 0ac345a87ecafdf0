package fsvs.replica;

import fsvs.interchange.Account;
import fsvs.interchange.Owners;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.posix.Stat;
import fsvs.replica.text.Row;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import java.time.Instant;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** Decides which owners and groups take part in a run, and translates between rows and the decision table's entries. */
final class Ownership {
    /** Stands in an entry for an id that takes no part. Its set-id bit goes with it, so nothing left unset looks changed. */
    private static final int IGNORED = -1;

    private final Accounts accounts;
    private final boolean users;
    private final boolean groups;

    Ownership(Replica replica) {
        this.accounts = replica.accounts();
        this.users = replica.owners();
        this.groups = replica.owners() || Host.uid() == 0;
    }

    private Owners meantBy(Row row) {
        return new Owners(
                Account.parse(row.uid()).resolve(accounts.users()),
                Account.parse(row.gid()).resolve(accounts.groups()));
    }

    /** A row and its content as the decision table takes them. */
    Entry entry(Row row, Md5 md5) {
        return entry(row, md5, row);
    }

    /** The same for an entry on disk. Where this machine lacks the name in {@code base}, the id on disk means nothing. */
    Entry entry(Row row, Md5 md5, Row base) {
        Owners meant = meantBy(row);
        Owners recorded = meantBy(base);
        Owners counted = new Owners(
                users && recorded.uid().isPresent() ? meant.uid() : OptionalInt.empty(),
                groups && recorded.gid().isPresent() ? meant.gid() : OptionalInt.empty());
        Metadata metadata = new Metadata(
                row.permissions(),
                counted.uid().orElse(IGNORED),
                counted.gid().orElse(IGNORED),
                Instant.ofEpochSecond(row.isDirectory() ? 0 : row.mtime()));
        Content content = row.isDirectory() ? Content.DIRECTORY : new Content.File(md5);
        return new Entry(row.path(), content, counted.withoutForeignSetIds(metadata));
    }

    /** What to write for a decision. An ignored id stays as it is, and has its set-id bit only if the source means that very id. */
    Metadata toWrite(Metadata decided, Row source, @Nullable Stat old, Instant mtime) {
        Owners chosen = new Owners(unlessIgnored(decided.uid()), unlessIgnored(decided.gid()));
        Owners meant = meantBy(source);
        Owners ignored = new Owners(
                chosen.uid().isEmpty() ? meant.uid() : OptionalInt.empty(),
                chosen.gid().isEmpty() ? meant.gid() : OptionalInt.empty());
        return ignored.withDueSetIds(chosen.over(old, decided.mode(), mtime), source.permissions());
    }

    private static OptionalInt unlessIgnored(int id) {
        return id == IGNORED ? OptionalInt.empty() : OptionalInt.of(id);
    }
}
