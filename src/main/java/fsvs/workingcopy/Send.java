package fsvs.workingcopy;

import fsvs.disk.Found;
import fsvs.repository.Node;
import fsvs.repository.Transaction;
import fsvs.spool.Tracked;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One change to the repository, as planned. */
sealed interface Send {
    TreePath path();

    /** Removes a path. */
    record Delete(TreePath path) implements Send {}

    /**
     * Adds or changes an entry. Its metadata is read from the disk when its turn comes, together with its text.
     *
     * @param old what the repository has there once any {@code origin} is copied; null to add
     * @param replaces whether what the repository has now is deleted first
     * @param withText whether the content is read from disk and sent
     * @param local turns the disk's metadata into the local version's
     * @param merged turns the local version's metadata into what is sent
     */
    record Put(
            Tracked record,
            Found found,
            @Nullable Node old,
            Transaction.@Nullable Origin origin,
            boolean replaces,
            boolean withText,
            UnaryOperator<Metadata> local,
            UnaryOperator<Metadata> merged,
            Purpose purpose)
            implements Send {
        @Override
        public TreePath path() {
            return record.path();
        }
    }

    /** What a {@link Put} does to its record. */
    enum Purpose {
        /** The local version becomes the base. */
        CHANGE,
        /** Both sides have added the same; the repository's version becomes the base. */
        ADOPT,
        /** Nothing: a directory of another URL is only needed to hold something. */
        HOLDER
    }
}
