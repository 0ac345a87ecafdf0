package fsvs.internal.settings;

import fsvs.config.ConfFolder;
import fsvs.config.GroupPattern;
import fsvs.config.Locations;
import fsvs.config.Options;
import fsvs.disk.Disk;
import fsvs.posix.HostFiles;
import fsvs.repository.Access;
import fsvs.repository.PropertyCodec;
import fsvs.scan.Comparison;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Spool;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Where a tree, its settings and its spool are. The tree need not be a working copy yet.
 *
 * @param root a resolved path
 * @param options with those of the copy's own config file
 * @param prompt null if nobody can be asked
 */
public record CopyLocation(
        String root,
        Locations locations,
        ConfFolder conf,
        Spool spool,
        Options options,
        Monitor monitor,
        Access.@Nullable Prompt prompt) {
    /** The file of pending copies. */
    public String copiesFile() {
        return conf.file("Copy");
    }

    /** Whether the spool has records, readable or not. */
    public boolean hasRecords() {
        return HostFiles.exists(spool.file("dir"));
    }

    /** Whether a commit or update is running, or was interrupted. */
    public boolean hasJournal() {
        return HostFiles.exists(spool.file("journal"));
    }

    /** Opens the tree without anything that the spool knows of it. The caller closes it. */
    public Disk openDisk() {
        return new Disk(root, options.fidelity());
    }

    public Comparison comparison() {
        return new Comparison(spool, options.fidelity(), monitor);
    }

    /** What the spool has of an entry's properties, but for those that are made from the entry. */
    public PropertyChanges storedProperties(TreePath path) {
        return spool.properties(path).retain(name -> !PropertyCodec.isManaged(name));
    }

    /** The variables that helper programs get for an entry. */
    public Map<String, String> variablesFor(TreePath entry) {
        return Map.of(
                "FSVS_CURRENT_ENTRY",
                entry.isRoot() ? "." : entry.toString(),
                "FSVS_WC_ROOT",
                root,
                "FSVS_WC_CONF",
                conf.folder() + "/",
                "FSVS_CONF",
                locations.conf(),
                "FSVS_WAA",
                locations.spool());
    }

    /** An entry's absolute path, for a message. */
    public String shown(TreePath path) {
        return OsText.printable(path.under(root), "");
    }

    /** Prints a heading with the paths below it, if there are any. */
    public void list(String heading, Collection<TreePath> paths) {
        if (!paths.isEmpty()) {
            monitor.note(
                    heading + paths.stream().map(path -> "\n  " + shown(path)).collect(Collectors.joining()));
        }
    }

    /** Warns of each absolute pattern that can match nothing in this tree. */
    public void warnOfForeign(List<GroupPattern> patterns) {
        for (GroupPattern pattern : patterns) {
            if (pattern.isOutsideRoot()) {
                monitor.warn(
                        Warning.IGNPAT_WCBASE,
                        "The pattern \"" + pattern.text() + "\" starts with neither \"" + root
                                + "\" nor \"/**\"; did you mean one that starts with \"./\"?");
            }
        }
    }
}
