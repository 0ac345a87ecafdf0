package fsvs.internal.feature.rebuild;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.copy.vendor.VendorTexts;
import fsvs.internal.feature.rebuild.plan.TreeContents;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The tree on the disk. */
record DiskContents(Disk disk) implements TreeContents {
    @Override
    public @Nullable Entry entry(TreePath path) {
        Found found = disk.find(path);
        return found == null ? null : found.entry();
    }

    @Override
    public List<TreePath> children(TreePath directory) {
        return disk.directory(directory) == null
                ? List.of()
                : disk.list(directory).stream().map(directory::child).sorted().toList();
    }

    @Override
    public @Nullable Bytes text(TreePath path) {
        Found found = disk.find(path);
        if (found == null || found.kind() != Kind.FILE || found.stat().size() > VendorTexts.SIZE_LIMIT) {
            return null;
        }
        try (OpenFile file = found.openFile()) {
            return Bytes.of(HostFiles.readAll(file));
        }
    }
}
