package fsvs.workingcopy;

import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.stream.Collectors;

/** Notes that list paths. */
final class Notes {
    private Notes() {}

    /** Says a heading with the paths below it, if there are any. */
    static void list(WorkingCopy copy, String heading, Collection<TreePath> paths) {
        if (!paths.isEmpty()) {
            copy.monitor()
                    .note(heading
                            + paths.stream()
                                    .map(path -> "\n  " + OsText.printable(path.under(copy.root()), ""))
                                    .collect(Collectors.joining()));
        }
    }
}
