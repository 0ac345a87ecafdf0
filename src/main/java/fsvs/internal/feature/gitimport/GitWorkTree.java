package fsvs.internal.feature.gitimport;

import fsvs.config.Group;
import fsvs.config.GroupPattern;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.scan.Groups;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The live tree beside a {@code .git}. Git itself is asked what it ignores there, so that all its sources count. */
record GitWorkTree(GitRepository git, String root) {
    /** Git takes an index that does not exist for an empty one. Nobody can create this file. */
    private static final String ABSENT_INDEX = "/proc/self/no-index";

    /** Empty for a bare repository. */
    static Optional<GitWorkTree> of(GitRepository git) {
        return git.directory().endsWith("/.git")
                ? Optional.of(new GitWorkTree(git, HostPaths.parent(git.directory())))
                : Optional.empty();
    }

    private ProgramRunner command(String... words) {
        return commandIn(root, Stream.of(words));
    }

    private ProgramRunner commandIn(String directory, Stream<String> words) {
        return git.command(Stream.concat(Stream.of("-C", directory, "--work-tree=" + directory), words)
                .toArray(String[]::new));
    }

    /**
     * What {@code ls-files} lists in the tree, or in a repository that is nested in it. The latter may be another
     * user's, so neither its configuration nor its index is read, and all its files count as untracked.
     */
    private List<TreePath> list(TreePath top, String... flags) {
        String rules = top.isRoot() ? "--exclude-standard" : "--exclude-per-directory=.gitignore";
        ProgramRunner command =
                commandIn(top.under(root), Stream.concat(Stream.of("ls-files", "-z", rules), Stream.of(flags)));
        if (!top.isRoot()) {
            command = command.environment(variables -> variables.put("GIT_INDEX_FILE", ABSENT_INDEX));
        }
        return git.answer(command).stream()
                .map(name -> pathOf(top.isRoot() ? name : top + "/" + name))
                .toList();
    }

    /** The root, and each submodule or other repository in the tree, since git does not look into those. */
    private List<TreePath> repositoryTops() {
        List<TreePath> tops = new ArrayList<>(List.of(TreePath.ROOT));
        for (int index = 0; index < tops.size(); index++) {
            list(tops.get(index), "--cached", "--others").stream()
                    .filter(path -> HostFiles.isDirectory(path.under(root)))
                    .filter(path -> HostPaths.readLink(path.under(root)) == null)
                    .distinct()
                    .forEach(tops::add);
        }
        return tops;
    }

    private List<String> ask(String... words) {
        return git.answer(command(words));
    }

    /** The rules of {@code core.excludesFile}, {@code info/exclude} and each {@code .gitignore}, committed or not. */
    GitIgnore rules(Map<String, String> environment) {
        String configuration = environment.getOrDefault("XDG_CONFIG_HOME", "");
        String usual = (configuration.isEmpty() ? environment.getOrDefault("HOME", "") + "/.config" : configuration)
                + "/git/ignore";
        List<String> configured = ask("config", "-z", "--path", "--get", "core.excludesFile");
        String exclude =
                command("rev-parse", "--git-path", "info/exclude").run().text().strip();
        List<GitIgnore.Rules> files = new ArrayList<>();
        for (String name : List.of(configured.isEmpty() ? usual : configured.getFirst(), exclude)) {
            textOf(name.startsWith("/") ? name : HostPaths.join(root, name))
                    .ifPresent(text -> files.add(new GitIgnore.Rules(name, TreePath.ROOT, Bytes.of(text))));
        }
        // A .gitignore may ignore itself, and still counts.
        SortedSet<TreePath> paths = new TreeSet<>(ignored());
        for (TreePath top : repositoryTops()) {
            paths.addAll(list(top, "--cached", "--others", "--", ":(glob)**/.gitignore"));
            String nested = top.under(root) + "/.git/info/exclude";
            if (!top.isRoot() && HostPaths.readLink(nested) == null) {
                textOf(nested).ifPresent(text -> files.add(new GitIgnore.Rules(nested, top, Bytes.of(text))));
            }
        }
        paths.stream()
                .filter(path -> path.name().equals(GitIgnore.NAME))
                .forEach(path -> textOf(path.under(root)).ifPresent(text -> files.add(GitIgnore.Rules.of(path, text))));
        return GitIgnore.of(files);
    }

    private static Optional<byte[]> textOf(String file) {
        Stat stat = HostFiles.stat(file);
        return Optional.ofNullable(stat != null && stat.kind() == Kind.FILE ? HostFiles.read(file) : null);
    }

    private static TreePath pathOf(String listed) {
        return TreePath.of(listed.endsWith("/") ? listed.substring(0, listed.length() - 1) : listed);
    }

    /** The untracked entries that git ignores. A directory stands for all in it. */
    private SortedSet<TreePath> ignored() {
        SortedSet<TreePath> listed = new TreeSet<>();
        repositoryTops().forEach(top -> listed.addAll(list(top, "--others", "--ignored", "--directory")));
        // Git also lists a directory of which it ignores only the entries, and then those too.
        List.copyOf(listed).forEach(path -> listed.remove(path.parent()));
        return listed;
    }

    /**
     * The patterns that must precede some others, so that they ignore all that git does.
     *
     * @param versioned the directories that the import has brought. Git ignores all that is new in an ignored one,
     *     while a pattern for a versioned directory has no effect.
     */
    List<GroupPattern> patternsMissingFrom(List<GroupPattern> patterns, Collection<TreePath> versioned, Disk disk) {
        String names = versioned.stream()
                .filter(path -> !path.isRoot() && disk.directory(path) != null)
                .map(path -> path.dotted() + "\0")
                .collect(Collectors.joining());
        Set<TreePath> directories = new TreeSet<>();
        git.answer(command("check-ignore", "-z", "--stdin", "--no-index").input(OsText.encode(names)))
                .forEach(name -> directories.add(TreePath.of(name.substring("./".length()))));
        List<GroupPattern> missing = new ArrayList<>();
        directories.stream()
                .filter(path -> !directories.contains(path.parent()))
                .forEach(path -> missing.add(withAllBelow(path)));
        Groups groups = new Groups(patterns, name -> null);
        for (TreePath path : ignored()) {
            Found found = disk.find(path);
            Groups.Rule rule = found == null ? null : groups.match(found, disk);
            boolean covered = rule != null && rule.pattern().group().equals(Group.IGNORE);
            if (!covered && !SecretsGate.isKnown(directories, path)) {
                missing.add(withAllBelow(path));
            }
        }
        return missing;
    }

    private GroupPattern withAllBelow(TreePath path) {
        String quoted = GroupPattern.quote(path.dotted()).replace("\n", "\\n").replace("\r", "\\r");
        return GroupPattern.parse(quoted + "/", root);
    }

    /** The tracked files that have other line ends in the tree than in git. */
    List<TreePath> withOtherLineEnds() {
        return ask("ls-files", "-z", "--eol").stream()
                .filter(line -> line.matches("(?s)i/lf +w/(crlf|mixed) .*"))
                .map(line -> TreePath.of(line.substring(line.indexOf('\t') + 1)))
                .toList();
    }

    /** The files that differ from the index, and are marked {@code assume-unchanged} or {@code skip-worktree}. */
    List<TreePath> withHiddenEdits() {
        List<TreePath> edited = new ArrayList<>();
        for (String line : ask("ls-files", "-z", "-v", "--stage")) {
            // A line has a tag, the mode, the blob and the stage, and after a tab the path.
            if (line.matches("(?s)[hsS] 100.*")) {
                TreePath path = TreePath.of(line.substring(line.indexOf('\t') + 1));
                textOf(path.under(root))
                        .filter(text -> !Arrays.equals(text, git.read(line.split(" ", -1)[2])))
                        .ifPresent(text -> edited.add(path));
            }
        }
        return edited;
    }

    /** As {@link GitRepository#attributes}, by the files that the tree has now. */
    List<String> attributes(Collection<TreePath> paths) {
        return git.attributes(command(GitRepository.checkAttributes()), paths);
    }
}
