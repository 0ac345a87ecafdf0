package fsvs.scan;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.spool.Decoder;
import fsvs.spool.EncodedPacking;
import fsvs.spool.Encoder;
import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.EnumSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Packs the changes that a scan can have any number of while the spool is small: entries of which it has no record. */
final class NewEntryPacking extends EncodedPacking<Change> {
    private final Disk disk;
    private final List<Groups.Rule> rules;

    NewEntryPacking(Disk disk, Groups groups) {
        this.disk = disk;
        this.rules = groups.rules();
    }

    @Override
    protected @Nullable Encoder write(Encoder out, Change change) {
        Found found = change.found();
        Groups.Rule rule = change.rule();
        if (found == null || !change.record().isBlank() || change.deltas().size() != 1 || !change.has(Delta.NEW)) {
            return null;
        }
        return writeStat(out, found.stat()).number(rule == null ? -1 : rules.indexOf(rule));
    }

    @Override
    protected Change read(TreePath path, Decoder in) {
        Found found = disk.found(path, readStat(in));
        int rule = in.integer();
        return new Change(Tracked.gap(path), found, EnumSet.of(Delta.NEW), rule < 0 ? null : rules.get(rule));
    }
}
