package fsvs.workingcopy;

import fsvs.disk.Found;
import fsvs.posix.Directory;
import fsvs.spool.Base;
import fsvs.spool.Ledger;
import fsvs.spool.Tracked;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import org.jspecify.annotations.Nullable;

/**
 * What {@code info} tells of an entry: the recorded state, or for a new one what is on disk.
 *
 * @param device as {@code stat} encodes it; 0 if the entry is not on disk
 * @param md5 of a committed file
 */
public record Details(
        Kind kind,
        Metadata metadata,
        Stamp stamp,
        long size,
        int children,
        long device,
        @Nullable Md5 md5) {
    public static Details of(WorkingCopy copy, StatusLine line) {
        Tracked record = line.record();
        Base base = record.base();
        Found found = copy.disk().find(line.path());
        long device = found == null
                ? 0
                : Directory.deviceNumber(
                        found.stat().deviceMajor(), found.stat().deviceMinor());
        Ledger ledger = copy.ledger();
        int index = ledger.indexOf(line.path());
        int children = 0;
        for (int child = index + 1; index >= 0 && child < ledger.end(index); child = ledger.end(child)) {
            children += ledger.kind(child) != null || ledger.marks(child) != 0 ? 1 : 0;
        }
        Stamp stamp = found != null && (base == null || record.stamp().inode() == 0) ? found.stamp() : record.stamp();
        if (base == null) {
            Metadata metadata = found == null
                    ? Metadata.BLANK.withMode(record.seenMode() & 07777).withMtime(stamp.mtime())
                    : found.metadata();
            return new Details(line.kind(), metadata, stamp, line.size(), children, device, null);
        }
        Md5 md5 = base.content() instanceof Content.File file ? file.md5() : null;
        return new Details(base.content().kind(), base.metadata(), stamp, stamp.size(), children, device, md5);
    }
}
