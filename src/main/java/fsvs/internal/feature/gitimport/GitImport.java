package fsvs.internal.feature.gitimport;

import fsvs.config.GroupPattern;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.engine.resync.RecordResync;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.PurgedPaths;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.guard.secrets.StoredPurges;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.Accounts;
import fsvs.posix.HostFiles;
import fsvs.repository.Repository;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * An import of git's first-parent line. Each revision names its commit, so the repository alone tells where to resume.
 *
 * @param earlier how many commits an earlier run has imported
 * @param made how many this one has
 * @param revision that of the last commit
 * @param directories those that the last commit has
 */
public record GitImport(int earlier, int made, long revision, GitIgnore ignores, List<TreePath> directories) {
    private static final int SHOWN_ITEMS = 100;

    /** Whether a tree has the history of etckeeper. */
    public static boolean isOffered(String root) {
        return HostFiles.exists(root + "/.git/HEAD") && HostFiles.exists(EtckeeperMetadata.FILE.under(root));
    }

    /** Fails now unless a directory has a history to import. */
    public static void require(String directory) {
        try (GitRepository git = GitRepository.at(directory)) {
            git.line();
        }
    }

    /**
     * Imports into a URL that is new, is empty, or ends in an earlier import.
     *
     * @param place any tree, for its options
     * @param secrets as for {@code setup --secrets}; null for the default
     */
    public static GitImport run(WorkingCopy place, String directory, UrlSpec url, @Nullable String secrets) {
        Repository repository = place.open().visit(url);
        SecretsPolicy policy = KnownSecrets.forImport(place.open().urls(), secrets, SecretsDeclaration.of(repository));
        return into(place, repository, directory, policy, secrets == null ? Terms.DEFAULT : Terms.CHOSEN);
    }

    /**
     * Imports the history in a tree's own {@code .git} into the URL that it commits to, and makes that the base of its
     * records. What differs from the last commit is then a local change.
     */
    public static GitImport adopt(WorkingCopy copy) {
        OpenCopy open = copy.open();
        GitImport result;
        try (LockedCopy edit = open.edit("setup")) {
            UrlSpec url = Objects.requireNonNullElse(
                    open.urls().target(), open.urls().required().getFirst());
            open.inheritPolicy(open.urls().all());
            result = into(
                    copy,
                    open.remotes().of(url),
                    copy.root(),
                    open.secrecy().policy(),
                    open.urls().isPrivate() ? Terms.OWN : Terms.CHOSEN);
            List<GroupPattern> patterns = new ArrayList<>(copy.conf().patterns());
            Set<String> present = patterns.stream().map(GroupPattern::text).collect(Collectors.toSet());
            result.ignores.patterns().stream()
                    .filter(text -> !present.contains(text))
                    .forEach(text -> patterns.add(GroupPattern.parse(text, copy.root())));
            List<GroupPattern> first = new ArrayList<>(List.of(GroupPattern.parse("./.git", copy.root())));
            try (GitRepository git = GitRepository.at(copy.root());
                    Disk disk = open.place().openDisk()) {
                first.addAll(new GitWorkTree(git, copy.root()).patternsMissingFrom(patterns, result.directories, disk));
            }
            first.removeIf(pattern -> present.contains(pattern.text()));
            patterns.addAll(0, first);
            edit.savePatterns(patterns);
        }
        // Opened anew for this machine's accounts, and silently: that every mtime differs from git's is no news.
        Context context = copy.context();
        try (WorkingCopy quiet = new WorkingCopy(
                new Context(context.options(), context.locations(), options -> Monitor.SILENT, context.prompt()),
                copy.root())) {
            int number = Objects.requireNonNullElse(
                            open.urls().target(), open.urls().required().getFirst())
                    .number();
            if (quiet.ledger().header().revisionOf(number) < result.revision) {
                RecordResync.run(quiet.open(), Revision.HEAD);
            }
        }
        return result;
    }

    private enum Terms {
        /** Nobody has named the policy. */
        DEFAULT,
        CHOSEN,
        /** The repository is the tree's private one, so no other copy minds if the import follows what it has. */
        OWN
    }

    private static GitImport into(
            WorkingCopy copy, Repository repository, String directory, SecretsPolicy policy, Terms terms) {
        CopyLocation place = copy.open().place();
        try (GitRepository git = GitRepository.at(directory);
                Disk disk = place.openDisk()) {
            List<String> line = git.line();
            GitImportPosition position = GitImportPosition.of(repository, line);
            if (position.commits() < line.size() && !position.atEnd() && (terms != Terms.OWN || position.completed())) {
                throw new Failure("The newest revision of " + repository.url().shown()
                        + " is not one of this git history, and importing would replace its tree.\n"
                        + (position.completed()
                                ? "The commits that git has got since the import stay in git."
                                : "Import into a new or empty directory."));
            }
            GitSurvey survey = new GitSurvey(git, line, place.monitor());
            PurgedPaths purged = PurgedPaths.of(survey.withOtherNames(purgedPaths(copy, git, repository)));
            SecretsGate gate = SecretsGate.of(
                            policy.usable(), disk, policy.guards() ? survey.secrets() : new HashSet<>())
                    .with(purged);
            GitTree tree = new GitTree(git, Accounts.ofSystem());
            GitRevisionWriter writer = new GitRevisionWriter(
                    place, repository, tree, gate, Optional.of(policy).filter(named -> terms == Terms.CHOSEN));
            Supplier<List<GitRepository.Change>> changes = git.changesOf(line);
            place.monitor().begin("Importing", line.size(), 0);
            for (int index = 0; index < line.size(); index++) {
                String id = line.get(index);
                List<GitRepository.Change> next = changes.get();
                tree.apply(next);
                if (index >= position.commits()) {
                    Map<String, Bytes> marks =
                            index == line.size() - 1 ? Map.of(GitImportPosition.LAST, Bytes.of("*")) : Map.of();
                    git.reading(id, () -> writer.commit(GitCommit.parse(id, git.read(id)), next, marks));
                } else if (index == position.commits() - 1) {
                    writer.backdate(position.revision(), GitCommit.parse(id, git.read(id)));
                }
                place.monitor().advance(1, 0);
            }
            GitIgnore ignores = GitWorkTree.of(git)
                    .map(live -> live.rules(place.options().environment()))
                    .orElseGet(tree::ignores);
            list(place, "Left out as secrets (see --secrets):", writer.everLeftOut());
            list(
                    place,
                    "Left out, since they were purged:",
                    survey.paths().stream()
                            .filter(purged::blocks)
                            .map(TreePath::toString)
                            .toList());
            list(
                    place,
                    "WARNING: These became secrets only in a later commit, so earlier revisions hold their plain text:",
                    writer.exposed());
            tree.shortfalls().forEach((heading, items) -> list(place, heading, items));
            survey.shortfalls().forEach((heading, items) -> list(place, heading, items));
            list(place, "These lines could not be made ignore patterns:", ignores.untranslated());
            int made = line.size() - position.commits();
            return new GitImport(
                    position.commits(),
                    made,
                    made == 0 ? position.revision() : writer.revision(),
                    ignores,
                    writer.directories());
        }
    }

    /** What was purged from the destination, or from the working copy that the tree beside {@code .git} is. */
    private static Set<TreePath> purgedPaths(WorkingCopy place, GitRepository git, Repository destination) {
        Set<TreePath> paths = new HashSet<>(StoredPurges.pathsOf(destination));
        GitWorkTree.of(git).ifPresent(tree -> {
            try (WorkingCopy copy = new WorkingCopy(place.context(), tree.root())) {
                paths.addAll(copy.open().secrecy().everPurged());
            }
        });
        return paths;
    }

    private static void list(CopyLocation place, String heading, Collection<String> items) {
        if (!items.isEmpty()) {
            place.monitor()
                    .note(heading
                            + items.stream()
                                    .limit(SHOWN_ITEMS)
                                    .map(item -> "\n  " + OsText.printable(item, ""))
                                    .collect(Collectors.joining())
                            + (items.size() > SHOWN_ITEMS ? "\n  and " + (items.size() - SHOWN_ITEMS) + " more" : ""));
        }
    }
}
