package fsvs.internal.system.accounts;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The accounts of a lost system, merged by name into those of a new one. Merging them into the result changes nothing, and
 * neither does it matter which of the files an interrupted run had written.
 *
 * @param keptPasswords the users that can log in on the new system, and had another password on the old one
 */
public record AccountMerge(
        AccountTexts merged,
        List<String> addedUsers,
        List<String> addedGroups,
        List<Renumbering> renumbered,
        List<String> keptPasswords) {

    /** @param hasKey whether a user of the new system can log in there by an ssh key */
    public static AccountMerge of(AccountTexts old, AccountTexts fresh, Predicate<LoginAccount> hasKey) {
        return new Builder(old, fresh).merge(hasKey);
    }

    private static final class Builder {
        private static final int LAST_SYSTEM_ID = LoginAccount.FIRST_REGULAR_ID - 1;
        private static final int FIRST_SYSTEM_ID = 100;

        private final AccountTexts old;
        private final AccountTexts fresh;
        private final Map<String, AccountLines> files = new HashMap<>();
        private final AccountMerge result = new AccountMerge(
                new AccountTexts(new TreeMap<>()),
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>(),
                new ArrayList<>());

        Builder(AccountTexts old, AccountTexts fresh) {
            this.old = old;
            this.fresh = fresh;
        }

        private AccountLines file(String name) {
            return files.computeIfAbsent(name, key -> new AccountLines(fresh.text(name)));
        }

        private boolean exists(String name) {
            return fresh.files().containsKey(name) || old.files().containsKey(name);
        }

        AccountMerge merge(Predicate<LoginAccount> hasKey) {
            Map<String, Integer> uids = numbers("passwd", Renumbering.Subject.USER);
            Map<String, Integer> gids = numbers("group", Renumbering.Subject.GROUP);
            AccountLines oldGshadow = new AccountLines(old.text("gshadow"));
            old.accounts("group")
                    .forEach(group -> mergeGroup(group, requireNonNull(gids.get(group.name())), oldGshadow));
            Set<String> canLogIn = fresh.users().stream()
                    .filter(user -> user.hasPassword() || (user.hasShell() && hasKey.test(user)))
                    .map(LoginAccount::name)
                    .collect(Collectors.toSet());
            AccountLines oldPasswd = new AccountLines(old.text("passwd"));
            AccountLines oldShadow = new AccountLines(old.text("shadow"));
            AccountTable oldTable = old.table();
            for (LoginAccount user : old.users()) {
                List<String> fields = requireNonNull(oldPasswd.find(user.name(), 7));
                fields.set(2, Integer.toUnsignedString(requireNonNull(uids.get(user.name()))));
                Optional.ofNullable(oldTable.groups().name(user.gid()))
                        .map(gids::get)
                        .ifPresent(gid -> fields.set(3, Integer.toUnsignedString(gid)));
                mergeUser(user, fields, oldShadow.find(user.name(), 9), canLogIn.contains(user.name()));
            }
            for (Renumbering.Subject subject : List.of(Renumbering.Subject.SUBUID, Renumbering.Subject.SUBGID)) {
                result.renumbered.addAll(SubordinateIds.merge(
                        subject, old.text(subject.label()), file(subject.label()), oldTable.users()));
            }
            AccountTexts.NAMES.stream()
                    .filter(this::exists)
                    .forEach(name -> result.merged.files().put(name, file(name).text()));
            return result;
        }

        /** The number that each old account gets. Those whose number is free come first, so that no other takes it. */
        private Map<String, Integer> numbers(String database, Renumbering.Subject subject) {
            Map<String, Integer> numbers = new HashMap<>();
            fresh.accounts(database).forEach(line -> numbers.put(line.name(), line.id()));
            Set<Integer> occupied = Set.copyOf(numbers.values());
            Set<Integer> used = new HashSet<>(occupied);
            List<AccountFile.Line> accounts = old.accounts(database);
            accounts.forEach(line -> used.add(line.id()));
            // Names that shared a number, as root and toor do, go on sharing one.
            Map<Integer, Integer> byOldNumber = new HashMap<>();
            accounts.stream()
                    .filter(line -> numbers.containsKey(line.name()))
                    .forEach(line -> byOldNumber.putIfAbsent(line.id(), numbers.get(line.name())));
            for (AccountFile.Line line : accounts) {
                int number = numbers.computeIfAbsent(
                        line.name(),
                        name -> byOldNumber.computeIfAbsent(
                                line.id(), id -> occupied.contains(id) ? takeFree(id, used) : id));
                if (number != line.id()) {
                    result.renumbered.add(new Renumbering(
                            subject, line.name(), Integer.toUnsignedLong(line.id()), Integer.toUnsignedLong(number)));
                }
            }
            return numbers;
        }

        /** A number of the same kind that neither system uses. */
        private static int takeFree(int like, Set<Integer> used) {
            for (int id = LAST_SYSTEM_ID; like >= 0 && like <= LAST_SYSTEM_ID && id >= FIRST_SYSTEM_ID; id--) {
                if (used.add(id)) {
                    return id;
                }
            }
            int id = LoginAccount.FIRST_REGULAR_ID;
            while (!used.add(id)) {
                id++;
            }
            return id;
        }

        private void mergeGroup(AccountFile.Line group, int gid, AccountLines oldGshadow) {
            List<String> before = AccountLines.padded(group.fields(), 4);
            List<String> fields = file("group").find(group.name(), 4);
            if (fields == null) {
                fields = before;
                fields.set(2, Integer.toUnsignedString(gid));
                result.addedGroups.add(group.name());
            }
            fields.set(3, union(fields.get(3), before.get(3)));
            file("group").put(fields);
            List<String> oldHidden =
                    Objects.requireNonNullElse(oldGshadow.find(group.name(), 4), List.of(group.name(), "!", "", ""));
            List<String> hidden =
                    Objects.requireNonNullElse(file("gshadow").find(group.name(), 4), new ArrayList<>(oldHidden));
            if (!AccountTexts.isUsable(hidden.get(1))
                    && !oldHidden.get(1).isEmpty()
                    && AccountTexts.isUsable(oldHidden.get(1))) {
                hidden.set(1, oldHidden.get(1));
            }
            hidden.set(2, union(hidden.get(2), oldHidden.get(2)));
            hidden.set(3, union(hidden.get(3), fields.get(3)));
            file("gshadow").put(hidden);
        }

        private static String union(String names, String others) {
            return String.join(",", AccountTexts.namesIn(names + "," + others));
        }

        /** @param oldFields with the numbers of the new system */
        private void mergeUser(
                LoginAccount user, List<String> oldFields, @Nullable List<String> oldHidden, boolean canLogIn) {
            List<String> fields = file("passwd").find(user.name(), 7);
            List<String> hidden = file("shadow").find(user.name(), 9);
            boolean inShadow = oldFields.get(1).equals("x");
            List<String> carried = oldHidden != null && inShadow
                    ? oldHidden
                    : AccountLines.padded(List.of(user.name(), inShadow ? "!" : oldFields.get(1)), 9);
            boolean takesPassword = user.hasPassword() && !canLogIn;
            if (fields == null) {
                fields = oldFields;
                result.addedUsers.add(user.name());
            } else if (takesPassword) {
                fields.set(1, oldFields.get(1));
                fields.set(4, oldFields.get(4));
                fields.set(6, oldFields.get(6));
            } else if (user.hasPassword() && hidden != null && !hidden.get(1).equals(carried.get(1))) {
                result.keptPasswords.add(user.name());
            }
            if (exists("shadow")
                    && (takesPassword || (hidden == null && fields.get(1).equals(oldFields.get(1))))) {
                fields.set(1, "x");
                file("shadow").put(carried);
            }
            file("passwd").put(fields);
        }
    }
}
