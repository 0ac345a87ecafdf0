package fsvs.replica;

import fsvs.disk.Found;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Decides which owners and groups take part in a run, and translates between rows and the decision table's entries. */
final class Ownership {
    /** Stands for an id that takes no part. Its set-id bit goes with it, so nothing that was left unset looks changed. */
    private static final int IGNORED = -1;

    private final Accounts accounts;
    private final boolean users;
    private final boolean groups;

    Ownership(Replica replica) {
        this.accounts = replica.accounts();
        this.users = replica.owners();
        this.groups = replica.owners() || Host.uid() == 0;
    }

    private static int resolve(String name, Accounts.Names names) {
        Integer id = names.id(name);
        return id != null
                ? id
                : name.matches("[0-9]{1,10}") && Long.parseLong(name) < 0xffff_ffffL
                        ? (int) Long.parseLong(name)
                        : IGNORED;
    }

    /** A version as the decision table takes it. Where this machine lacks the name in {@code base}, the id on disk means nothing. */
    @Nullable
    Entry entry(@Nullable Version version, @Nullable Row base) {
        if (version == null) {
            return null;
        }
        Row row = version.row();
        int uid = users && (base == null || resolve(base.uid(), accounts.users()) != IGNORED)
                ? resolve(row.uid(), accounts.users())
                : IGNORED;
        int gid = groups && (base == null || resolve(base.gid(), accounts.groups()) != IGNORED)
                ? resolve(row.gid(), accounts.groups())
                : IGNORED;
        int mode = row.permissions() & ~(uid == IGNORED ? 04000 : 0) & ~(gid == IGNORED ? 02000 : 0);
        return new Entry(
                row.path(),
                row.isDirectory() ? Content.DIRECTORY : new Content.File(version.md5()),
                new Metadata(mode, uid, gid, Instant.ofEpochSecond(row.isDirectory() ? 0 : row.mtime())));
    }

    /** What to write for a decision. An ignored id stays as it is, and has its set-id bit only if the source means that very id. */
    Metadata toWrite(Metadata decided, Row source, @Nullable Found old, Instant mtime) {
        int uid = decided.uid() != IGNORED
                ? decided.uid()
                : old == null ? Host.uid() : old.stat().uid();
        int gid = decided.gid() != IGNORED
                ? decided.gid()
                : old == null ? Host.gid() : old.stat().gid();
        int granted = (decided.uid() == IGNORED && resolve(source.uid(), accounts.users()) == uid ? 04000 : 0)
                | (decided.gid() == IGNORED && resolve(source.gid(), accounts.groups()) == gid ? 02000 : 0);
        return new Metadata(decided.mode() | (source.permissions() & granted), uid, gid, mtime);
    }
}
