package fsvs.internal.feature.gitimport;

import fsvs.internal.guard.secrets.NameHistory;
import fsvs.posix.Accounts;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.scan.Privacy;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Supplier;

/**
 * What must be known of all commits before the first is sent. A file that is closed in any of them is a secret in all,
 * under each name that it has had; and a purged file stays out under its former names too.
 */
final class GitSurvey {
    private static final Bytes ATTRIBUTES = Bytes.of(".gitattributes");

    private final NameHistory names = new NameHistory();
    private final Set<TreePath> closed = new HashSet<>();
    private final SortedSet<String> converted = new TreeSet<>();
    private final Map<String, Collection<String>> shortfalls = new LinkedHashMap<>();

    GitSurvey(GitRepository git, List<String> line, Monitor monitor) {
        GitTree tree = new GitTree(git, Accounts.NUMERIC);
        Supplier<List<GitRepository.Change>> changes = git.changesOf(line);
        List<String> withNewAttributes = new ArrayList<>();
        monitor.begin("Reading", line.size(), 0);
        for (String id : line) {
            List<GitRepository.Change> next = changes.get();
            git.reading(id, () -> take(tree, next));
            if (next.stream().anyMatch(change -> change.path().name().equals(ATTRIBUTES))) {
                withNewAttributes.add(id);
            }
            monitor.advance(1, 0);
        }
        withNewAttributes.forEach(id -> takeAttributes(git.attributesIn(id, paths())));
        GitWorkTree.of(git).ifPresent(this::takeLive);
        shortfalls.put(
                "Git holds these filtered or with converted line ends, and so do the imported revisions:", converted);
        long others = git.countCommits() - line.size();
        shortfalls.put(
                "These stay in git; a merge brings their changes as one revision:",
                others == 0
                        ? List.of()
                        : List.of(others + (others == 1 ? " commit" : " commits") + " on second parents"));
        boolean cut =
                OsText.decode(git.read(line.getFirst())).split("\n\n", 2)[0].contains("\nparent ");
        shortfalls.put(
                "This is a shallow clone, which lacks the history before this commit:",
                cut ? line.subList(0, 1) : List.of());
    }

    private void take(GitTree tree, List<GitRepository.Change> changes) {
        tree.apply(changes);
        Set<TreePath> touched = new HashSet<>(tree.readRights());
        for (GitRepository.Change change : changes) {
            names.add(change.source(), change.path());
            touched.add(change.path());
        }
        for (TreePath path : touched) {
            Kind kind = tree.kindOf(path);
            Optional.ofNullable(kind == null ? null : tree.closedTop(path, kind))
                    .ifPresent(closed::add);
        }
    }

    private void takeLive(GitWorkTree tree) {
        takeAttributes(tree.attributes(paths()));
        tree.withOtherLineEnds().forEach(path -> converted.add(path + " (line ends)"));
        List<TreePath> edited = tree.withHiddenEdits();
        closed.addAll(edited);
        shortfalls.put(
                "Git was told to pass over the local changes of these, so they count as secrets:",
                edited.stream().map(TreePath::toString).toList());
        Set<TreePath> seen = new HashSet<>();
        for (TreePath path : paths()) {
            for (TreePath above = path; !above.isRoot() && seen.add(above); above = above.parent()) {
                String file = above.under(tree.root());
                Stat stat = HostFiles.stat(file);
                if (stat != null
                        && Privacy.isClosed(stat.isDirectory() ? Kind.DIRECTORY : Kind.FILE, stat.mode())
                        && HostPaths.readLink(file) == null) {
                    closed.add(above);
                }
            }
        }
    }

    /** @param answers a path, an attribute and its value, again and again */
    private void takeAttributes(List<String> answers) {
        for (int index = 0; index + 2 < answers.size(); index += 3) {
            String attribute = answers.get(index + 1);
            String value = answers.get(index + 2);
            if (!Set.of("unspecified", "unset", "lf").contains(value)) {
                converted.add(answers.get(index) + " ("
                        + (attribute.equals("eol") ? "line ends" : attribute + "=" + value) + ")");
                // A filter such as git-crypt has kept the plain text out of git. That of LFS only stores it elsewhere.
                if (attribute.equals("filter") && !value.equals("lfs")) {
                    closed.add(TreePath.of(answers.get(index)));
                }
            }
        }
    }

    Set<TreePath> secrets() {
        return withOtherNames(closed);
    }

    /** As {@link NameHistory#withOtherNames}. */
    Set<TreePath> withOtherNames(Set<TreePath> tops) {
        return names.withOtherNames(tops);
    }

    /** The files of any commit. */
    Set<TreePath> paths() {
        return names.paths();
    }

    /** What the import cannot bring, each a heading with its items. */
    Map<String, Collection<String>> shortfalls() {
        return shortfalls;
    }
}
