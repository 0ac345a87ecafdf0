package fsvs.internal.command.history;

import fsvs.config.Revision;
import fsvs.internal.command.Invocation;
import fsvs.internal.feature.history.Tagging;
import fsvs.posix.HostFiles;
import fsvs.repository.RepositoryFailure;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The operands of a command whose first may be a revision.
 *
 * @param revision null if the first is a path
 * @param ambiguous whether the first is also the name of an entry
 */
record RevisionOperands(@Nullable Revision revision, List<String> paths, boolean ambiguous) {
    /** Splits the operands. A word that could be a tag is a revision only if the repository has that tag. */
    static RevisionOperands of(Invocation call) {
        List<String> operands = call.arguments().operands();
        String first = operands.isEmpty() ? "" : operands.getFirst();
        boolean braced = first.startsWith("{") && first.endsWith("}") && !isEntry(call, first);
        Revision revision = braced ? Revision.parse(first) : first.startsWith("{") ? null : Revision.parseOrNull(first);
        List<String> rest = operands.isEmpty() ? operands : operands.subList(1, operands.size());
        if (revision == null || (revision instanceof Revision.Tagged && !isTag(call, first, rest))) {
            return new RevisionOperands(null, operands, false);
        }
        return new RevisionOperands(revision, rest, isEntry(call, first));
    }

    /** For a word that is no revision: whether it looks like a tag or a range, and names no entry. */
    static boolean couldBeMeantAsRevision(Invocation call, String word) {
        return !word.contains("/") && !word.startsWith(".") && !isEntry(call, word) && !HostFiles.exists(word);
    }

    static Failure neither(String word) {
        return new Failure("\"" + word
                + "\" was not found: it is no entry, no tag (see \"fsvs tag --list\") and no single revision.");
    }

    private static boolean isTag(Invocation call, String name, List<String> paths) {
        try (WorkingCopy copy = holding(call, paths)) {
            return copy != null && Tagging.holderOf(copy, name) != null;
        } catch (RepositoryFailure e) {
            if (isEntry(call, name)) {
                // A command on an entry may work without the repository, so the word is taken for the entry.
                return false;
            }
            throw e;
        }
    }

    private static boolean isEntry(Invocation call, String path) {
        try (WorkingCopy copy = holding(call, List.of(path))) {
            return copy != null && copy.isKnown(copy.pathOf(path));
        }
    }

    private static @Nullable WorkingCopy holding(Invocation call, List<String> paths) {
        try {
            return call.copyHolding(paths);
        } catch (Failure none) {
            return null;
        }
    }

    /** The paths or, with none, the whole tree, whatever the current directory is. */
    Scope scopeIn(WorkingCopy copy) {
        return paths.isEmpty() ? Scope.EVERYTHING : Scope.of(Invocation.places(copy, paths), Scope.UNLIMITED);
    }
}
