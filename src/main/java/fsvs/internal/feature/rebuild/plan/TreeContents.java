package fsvs.internal.feature.rebuild.plan;

import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The entries and texts of the old or the new tree. */
public interface TreeContents {
    @Nullable
    Entry entry(TreePath path);

    /** The paths of the entries in a directory. */
    List<TreePath> children(TreePath directory);

    /** Null unless the path is a file whose text can be had, and is small enough to be merged. */
    @Nullable
    Bytes text(TreePath path);

    /** Empty where {@link #text} is null. */
    default String string(TreePath path) {
        Bytes text = text(path);
        return text == null ? "" : OsText.decode(text.toArray());
    }

    /** All paths below a directory, parents first. */
    default List<TreePath> below(TreePath directory) {
        List<TreePath> paths = new ArrayList<>();
        for (TreePath child : children(directory)) {
            paths.add(child);
            paths.addAll(below(child));
        }
        return paths;
    }
}
