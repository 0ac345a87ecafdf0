package fsvs.internal.system.accounts;

import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The account files of one system.
 *
 * @param files the text of each that exists, by its name
 */
public record AccountTexts(Map<String, String> files) {
    public static final List<String> NAMES = List.of("group", "gshadow", "passwd", "shadow", "subgid", "subuid");

    String text(String name) {
        return files.getOrDefault(name, "");
    }

    /** The first line of each account in {@code passwd} or {@code group}, which is the one that counts. */
    List<AccountFile.Line> accounts(String name) {
        Set<String> seen = new HashSet<>();
        return AccountFile.parse(OsText.encode(text(name))).stream()
                .filter(line -> seen.add(line.name()))
                .toList();
    }

    public AccountTable table() {
        return AccountTable.parse(OsText.encode(text("passwd")), OsText.encode(text("group")));
    }

    /** Whether a password field lets someone in. An empty one does, on the console. */
    static boolean isUsable(String hash) {
        return !hash.startsWith("!") && !hash.startsWith("*") && !hash.equals("x");
    }

    static Set<String> namesIn(String field) {
        return Stream.of(field.split(",", -1))
                .filter(name -> !name.isBlank())
                .collect(Collectors.toCollection(LinkedHashSet::new));
    }

    public List<LoginAccount> users() {
        AccountLines shadow = new AccountLines(text("shadow"));
        AccountNumbers groupNames = table().groups();
        Map<String, Set<String>> memberships = new HashMap<>();
        for (AccountFile.Line group : accounts("group")) {
            namesIn(AccountLines.padded(group.fields(), 4).get(3))
                    .forEach(member -> memberships
                            .computeIfAbsent(member, name -> new TreeSet<>())
                            .add(group.name()));
        }
        List<LoginAccount> users = new ArrayList<>();
        for (AccountFile.Line user : accounts("passwd")) {
            List<String> fields = AccountLines.padded(user.fields(), 7);
            List<String> hidden = shadow.find(user.name(), 2);
            String hash = hidden != null && fields.get(1).equals("x") ? hidden.get(1) : fields.get(1);
            int gid = fields.get(3).matches("\\d{1,10}") ? (int) Long.parseLong(fields.get(3)) : -1;
            Set<String> groups = new TreeSet<>(memberships.getOrDefault(user.name(), Set.of()));
            Optional.ofNullable(groupNames.name(gid)).ifPresent(groups::add);
            users.add(new LoginAccount(
                    user.name(), user.id(), gid, fields.get(5), fields.get(6), isUsable(hash), groups));
        }
        return users;
    }
}
