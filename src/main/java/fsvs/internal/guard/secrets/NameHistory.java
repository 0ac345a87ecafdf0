package fsvs.internal.guard.secrets;

import fsvs.tree.TreePath;
import java.util.HashSet;
import java.util.Set;
import java.util.TreeSet;

/** The names that the files of an imported history have had. What must stay out under one name stays out under all. */
public final class NameHistory {
    private final Set<TreePath> paths = new TreeSet<>();
    private final Set<Rename> renames = new HashSet<>();

    private record Rename(TreePath source, TreePath target) {}

    /** @param source the name that the file had before, which is usually the same */
    public void add(TreePath source, TreePath path) {
        paths.add(path);
        if (!source.equals(path)) {
            renames.add(new Rename(source, path));
        }
    }

    /** The files of any time. */
    public Set<TreePath> paths() {
        return paths;
    }

    /** Some paths, their backups, and the names that the files at or below them had before or after a rename. */
    public Set<TreePath> withOtherNames(Set<TreePath> tops) {
        Set<TreePath> all = new HashSet<>(tops);
        for (int before = 0; before < all.size(); ) {
            before = all.size();
            paths.stream()
                    .filter(path -> EditorBackups.originalsOf(path).stream().anyMatch(all::contains))
                    .forEach(all::add);
            for (Rename rename : renames) {
                boolean source = SecretsGate.isKnown(all, rename.source());
                if (source != SecretsGate.isKnown(all, rename.target())) {
                    all.add(source ? rename.target() : rename.source());
                }
            }
        }
        return all;
    }
}
