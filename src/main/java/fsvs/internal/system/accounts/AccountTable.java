package fsvs.internal.system.accounts;

import fsvs.internal.base.packed.MetadataEdits;
import fsvs.internal.svn.encoding.AclCodec;
import fsvs.posix.Accounts;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The names and numbers in one pair of account files. */
public record AccountTable(AccountNumbers users, AccountNumbers groups) {

    public static AccountTable parse(byte[] passwd, byte[] group) {
        return new AccountTable(AccountNumbers.parse(passwd), AccountNumbers.parse(group));
    }

    /** That of the system at a root, which is empty for the running one. The name service is not asked. */
    public static AccountTable read(String systemRoot) {
        return parse(AccountFile.read(systemRoot, "passwd"), AccountFile.read(systemRoot, "group"));
    }

    public Accounts accounts() {
        return new Accounts(users, groups);
    }

    /** These accounts, and for the names that they lack those of a name service. */
    public Accounts over(Accounts service) {
        return new Accounts(new Layered(users, service.users()), new Layered(groups, service.groups()));
    }

    private record Layered(Accounts.Names first, Accounts.Names second) implements Accounts.Names {
        @Override
        public @Nullable String name(int id) {
            String name = first.name(id);
            return name == null ? second.name(id) : name;
        }

        @Override
        public @Nullable Integer id(String name) {
            Integer id = first.id(name);
            return id == null ? second.id(name) : id;
        }
    }

    /** Whether an account has another number in a later table. */
    public boolean isRenumberedIn(AccountTable later) {
        return !users.renumberedIn(later.users).isEmpty()
                || !groups.renumberedIn(later.groups).isEmpty();
    }

    /** What to tell the user whose command has put a later table in force. */
    public List<String> warningsOfRenumbering(AccountTable later) {
        return Stream.of(
                        Map.entry("users", users.renumberedIn(later.users)),
                        Map.entry("groups", groups.renumberedIn(later.groups)))
                .filter(kind -> !kind.getValue().isEmpty())
                .map(kind -> "WARNING: These " + kind.getKey() + " have other numbers now: "
                        + OsText.printable(String.join(", ", kind.getValue()), "")
                        + ". Their files outside the tree and their running processes still have the old ones.")
                .toList();
    }

    /** Metadata whose owner, group and ACLs name the same accounts in another table. An unknown account keeps its number. */
    public Metadata translate(Metadata metadata, AccountTable to) {
        Metadata translated = MetadataEdits.withOwners(
                metadata, users.translate(metadata.uid(), to.users), groups.translate(metadata.gid(), to.groups));
        for (Attribute acl : List.of(Attribute.ACCESS_ACL, Attribute.DEFAULT_ACL)) {
            Bytes rules = metadata.get(acl);
            if (rules != null) {
                Bytes renumbered = AclCodec.decode(AclCodec.encode(rules, accounts()), to.accounts());
                translated = translated.with(acl, renumbered == null ? rules : renumbered);
            }
        }
        return translated;
    }

    public Encoder encode(Encoder out) {
        return groups.encode(users.encode(out));
    }

    public static AccountTable decode(Decoder in) {
        return new AccountTable(AccountNumbers.decode(in), AccountNumbers.decode(in));
    }
}
