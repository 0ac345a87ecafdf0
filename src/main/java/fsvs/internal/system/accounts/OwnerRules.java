package fsvs.internal.system.accounts;

import fsvs.internal.base.packed.MetadataEdits;
import fsvs.internal.svn.encoding.AclCodec;
import fsvs.posix.Accounts;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Metadata;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decides whose an entry is when its system's accounts get other numbers. Owner, group, access ACL and default ACL are each
 * decided by themselves.
 */
public final class OwnerRules {
    /** The number that {@link #markingUnknown} gives to a name that a table lacks. */
    static final int UNKNOWN = -3;

    private static final List<Attribute> ACLS = List.of(Attribute.ACCESS_ACL, Attribute.DEFAULT_ACL);

    private OwnerRules() {}

    /** Whether no renumbering can concern this metadata, since it names only root. */
    public static boolean namesOnlyRoot(Metadata metadata) {
        return metadata.uid() == 0
                && metadata.gid() == 0
                && !metadata.has(Attribute.ACCESS_ACL)
                && !metadata.has(Attribute.DEFAULT_ACL);
    }

    /** Accounts by which a repository's names are resolved for {@link #withKnownOwners}. */
    public static Accounts markingUnknown(AccountTable table) {
        return new Accounts(new Marking(table.users()), new Marking(table.groups()));
    }

    private record Marking(AccountNumbers numbers) implements Accounts.Names {
        @Override
        public @Nullable String name(int id) {
            return numbers.name(id);
        }

        @Override
        public Integer id(String name) {
            return Objects.requireNonNullElse(numbers.id(name), UNKNOWN);
        }
    }

    /**
     * Metadata with the owners of another, as far as their names were known.
     *
     * @param resolved was read under {@link #markingUnknown}
     */
    public static Metadata withKnownOwners(Metadata metadata, Metadata resolved) {
        int uid = resolved.uid() == UNKNOWN ? metadata.uid() : resolved.uid();
        int gid = resolved.gid() == UNKNOWN ? metadata.gid() : resolved.gid();
        Metadata known = MetadataEdits.withOwners(metadata, uid, gid);
        for (Attribute acl : ACLS) {
            Bytes rules = resolved.get(acl);
            if (rules != null
                    && metadata.has(acl)
                    && !AclCodec.encode(rules, Accounts.NUMERIC)
                            .contains(":" + Integer.toUnsignedString(UNKNOWN) + ":")) {
                known = known.with(acl, rules);
            }
        }
        return known;
    }

    /**
     * What an entry of the repository should have once the account files are replaced. Where it was as recorded, it gets
     * what the recorded names mean now. A local change stays with the account that it was made for.
     *
     * @param carried what is on disk, with each number translated by its name
     * @param before the repository's version under the former accounts
     * @param after the same under the new ones, by {@link #markingUnknown}
     */
    public static Metadata following(Metadata onDisk, Metadata carried, Metadata before, Metadata after) {
        Metadata recorded = withKnownOwners(carried, after);
        int uid = onDisk.uid() == before.uid() ? recorded.uid() : carried.uid();
        int gid = onDisk.gid() == before.gid() ? recorded.gid() : carried.gid();
        Metadata wanted = MetadataEdits.withOwners(onDisk, uid, gid);
        for (Attribute acl : ACLS) {
            wanted = wanted.with(acl, (Objects.equals(onDisk.get(acl), before.get(acl)) ? recorded : carried).get(acl));
        }
        return wanted;
    }

    /** What is on disk, with only those fields taken from {@code translated} whose numbers a new table gives another meaning. */
    public static Metadata whereRenumbered(
            Metadata onDisk, Metadata translated, AccountTable before, AccountTable after) {
        Metadata moved = before.translate(onDisk, after);
        int uid = moved.uid() == onDisk.uid() ? onDisk.uid() : translated.uid();
        int gid = moved.gid() == onDisk.gid() ? onDisk.gid() : translated.gid();
        Metadata carried = MetadataEdits.withOwners(onDisk, uid, gid);
        for (Attribute acl : ACLS) {
            carried =
                    Objects.equals(moved.get(acl), onDisk.get(acl)) ? carried : carried.with(acl, translated.get(acl));
        }
        return carried;
    }

    /** Whether an entry still has a number that its recorded owner has had to give up. */
    public static boolean isLeftBehind(Metadata onDisk, Metadata former, Metadata right) {
        return (former.uid() != right.uid() && onDisk.uid() == former.uid())
                || (former.gid() != right.gid() && onDisk.gid() == former.gid())
                || ACLS.stream()
                        .anyMatch(acl -> !Objects.equals(former.get(acl), right.get(acl))
                                && Objects.equals(onDisk.get(acl), former.get(acl)));
    }
}
