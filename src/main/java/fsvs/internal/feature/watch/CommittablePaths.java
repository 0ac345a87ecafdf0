package fsvs.internal.feature.watch;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.TemporaryNames;
import fsvs.scan.Groups;
import fsvs.scan.Scanner;
import fsvs.spool.Ledger;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.Set;

/** Which paths can be part of a commit, by one state of the records and the patterns. */
record CommittablePaths(Ledger ledger, Groups groups, Set<TreePath> excluded) {
    static CommittablePaths of(WorkingCopy copy) {
        return new CommittablePaths(
                copy.ledger(), copy.groups(), copy.open().urls().excluded());
    }

    boolean isNeverVersioned(TreePath path) {
        return excluded.contains(path)
                || TemporaryNames.matches(path.name())
                || (Scanner.isPeerState(path) && !hasRecord(path));
    }

    boolean hasRecord(TreePath path) {
        return ledger.indexOf(path) >= 0;
    }

    /** Patterns apply only to what has no record. A secret is not ignored: the commit has to tell of it. */
    boolean ignores(Found found, Disk disk) {
        if (hasRecord(found.path())) {
            return false;
        }
        Groups.Rule rule = groups.match(found, disk);
        return found.kind() == Kind.FIFO || (rule != null && rule.group().ignored());
    }
}
