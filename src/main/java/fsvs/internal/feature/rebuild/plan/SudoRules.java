package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.system.accounts.LoginAccount;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Whom the sudoers files of a tree name. It does not ask for which commands, and takes each alias of users to have a rule. */
final class SudoRules {
    private final List<TreePath> files;
    private final Set<String> grantees;

    SudoRules(TreeContents tree, TreePath etc) {
        // Sudo skips the drop-ins whose names have a dot or end in a tilde.
        Stream<TreePath> dropIns = tree.children(etc.resolve(TreePath.of("sudoers.d"))).stream()
                .filter(path -> path.name().toString().matches("[^.]*[^.~]"));
        this.files = Stream.concat(Stream.of(etc.resolve(TreePath.of("sudoers"))), dropIns)
                .toList();
        this.grantees = files.stream()
                .flatMap(path -> FilePlanner.significantLines(tree.string(path).replace("\\\n", " ")))
                .filter(line -> !line.startsWith("Defaults"))
                .flatMap(SudoRules::granteesOf)
                .collect(Collectors.toSet());
    }

    private static Stream<String> granteesOf(String line) {
        String names = line.startsWith("User_Alias ")
                ? line.substring(line.indexOf('=') + 1)
                : line.replaceAll(" ?, ?", ",").replaceFirst(" .*", "");
        return Stream.of(names.split("[ ,:=\"]+", -1));
    }

    List<TreePath> files() {
        return files;
    }

    boolean allow(LoginAccount user) {
        return grantees.contains("ALL")
                || grantees.contains(user.name())
                || user.groups().stream().anyMatch(group -> grantees.contains("%" + group));
    }
}
