package fsvs.install;

import fsvs.disk.Found;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One change to a tree, with what the planner saw at its path. A step whose path has changed since is skipped. */
public sealed interface Step {
    TreePath path();

    /** What must still be there; null for nothing. */
    @Nullable
    Found expected();

    /** What should be there afterwards; null for nothing. */
    @Nullable
    Entry wanted();

    /**
     * Creates or replaces an entry.
     *
     * @param checked whether the bytes that arrive must have the entry's MD5; not so where a filter makes them
     */
    record Put(Entry wanted, @Nullable Found expected, boolean checked) implements Step {
        @Override
        public TreePath path() {
            return wanted.path();
        }
    }

    /** Sets the metadata of an entry in place. */
    record Adjust(Entry wanted, Found expected) implements Step {
        @Override
        public TreePath path() {
            return wanted.path();
        }
    }

    /** Removes an entry; a directory only if the other steps leave it empty. */
    record Remove(Found expected) implements Step {
        @Override
        public TreePath path() {
            return expected.path();
        }

        @Override
        public @Nullable Entry wanted() {
            return null;
        }
    }

    /** Creates an entry where there is none. */
    static Step create(Entry wanted) {
        return put(wanted, null);
    }

    /** A {@link Put} whose bytes must have the entry's MD5. */
    static Step put(Entry wanted, @Nullable Found expected) {
        return new Put(wanted, expected, /* checked= */ true);
    }

    /** The step that turns what was found into what is wanted; null if there is nothing to do. */
    static @Nullable Step toward(@Nullable Found found, @Nullable Entry wanted, Fidelity fidelity) {
        if (wanted == null) {
            return found == null ? null : new Remove(found);
        }
        if (found == null || found.kind() != wanted.kind() || !found.content().equals(wanted.content())) {
            return new Put(wanted, found, true);
        }
        Metadata have = found.metadata();
        Metadata want = fidelity.filter(wanted.metadata());
        if (!Objects.equals(have.get(Attribute.HARD_LINK), want.get(Attribute.HARD_LINK))
                || have.has(Attribute.HOLES) != want.has(Attribute.HOLES)) {
            return new Put(wanted, found, true);
        }
        return have.sameFields(want) && have.mtime().equals(want.mtime()) ? null : new Adjust(wanted, found);
    }
}
