package fsvs.internal.command.setup;

import fsvs.config.Option;
import fsvs.internal.feature.vendor.PackageRecorder;
import fsvs.internal.feature.vendor.VendorMerge;
import fsvs.internal.system.vendor.VendorFile;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Unattended;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** What a hook does about the files that wait for a merge. */
final class HookMerges {
    private final WorkingCopy copy;
    private final Set<VendorFile> before;

    /** It is made before the hook has recorded anything. */
    HookMerges(WorkingCopy copy) {
        this.copy = copy;
        this.before = new HashSet<>(PackageRecorder.waitingAsStored(copy));
    }

    /** The files that wait now, and did not wait for the same merge before. */
    List<VendorFile> news() {
        return PackageRecorder.waitingAsStored(copy).stream()
                .filter(file -> !before.contains(file))
                .toList();
    }

    /**
     * If the option {@code auto_merge} is on, merges those of them that merge cleanly, and commits the results. A file that
     * waited before, as after a rollback, is left to a person.
     *
     * @return a line for each file that was merged
     */
    List<String> mergeIfWanted() {
        Set<TreePath> fresh = copy.options().isOn(Option.AUTO_MERGE)
                ? news().stream().map(VendorFile::path).collect(Collectors.toSet())
                : Set.of();
        List<String> lines = new ArrayList<>();
        // One at a time, so that a file which is refused holds up no other.
        for (TreePath path : new TreeSet<>(fresh)) {
            try {
                VendorMerge.Request request = new VendorMerge.Request(
                        file -> file.path().equals(path), new VendorMerge.Method.Unattended(), false);
                if (VendorMerge.run(copy, request).stream().anyMatch(VendorMerge.FileOutcome::isMerged)) {
                    lines.add("Merged the vendor's changes into " + OsText.printable(path.under(copy.root()), ""));
                }
            } catch (Failure e) {
                copy.monitor().note("WARNING: \"" + path.under(copy.root()) + "\" was not merged. " + e.getMessage());
            }
        }
        if (!lines.isEmpty()) {
            Unattended.commit(copy, "Merges after an upgrade\n\n" + String.join("\n", lines), /* mustShow= */ false);
        }
        return lines;
    }

    /** The count and then the paths of the files that wait; empty if none does. */
    List<String> waiting() {
        List<VendorFile> files = PackageRecorder.waitingAsStored(copy);
        List<String> lines =
                new ArrayList<>(files.isEmpty() ? List.of() : List.of(PackageRecorder.waitingLine(files.size())));
        files.forEach(file -> lines.add("  " + OsText.printable(file.path().under(copy.root()), "")));
        return lines;
    }
}
