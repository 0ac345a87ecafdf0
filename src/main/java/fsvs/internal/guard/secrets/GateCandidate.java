package fsvs.internal.guard.secrets;

import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.scan.Privacy;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.io.InputStream;

/** What the gate asks of an entry, which need not be on a disk. */
public interface GateCandidate {
    TreePath path();

    Kind kind();

    /** Whether it, or a directory between it and the root, is closed to others. */
    boolean isClosed();

    /** The length of a file's text. */
    long size();

    /** A file's text from its start. The caller closes it. */
    InputStream text();

    static GateCandidate of(Found found, Disk disk) {
        return new OnDisk(found, disk);
    }

    /** An entry of a tree. */
    record OnDisk(Found found, Disk disk) implements GateCandidate {
        @Override
        public TreePath path() {
            return found.path();
        }

        @Override
        public Kind kind() {
            return found.kind();
        }

        @Override
        public boolean isClosed() {
            return Privacy.isPrivate(found, disk);
        }

        @Override
        public long size() {
            return found.stat().size();
        }

        @Override
        public InputStream text() {
            return found.openFile().input(size());
        }
    }
}
