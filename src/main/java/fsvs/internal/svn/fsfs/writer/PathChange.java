package fsvs.internal.svn.fsfs.writer;

import fsvs.internal.base.packed.PathMap;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.spool.Decoder;
import fsvs.spool.EncodedPacking;
import fsvs.spool.Encoder;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNErrorCode;
import org.tmatesoft.svn.core.SVNErrorMessage;
import org.tmatesoft.svn.core.SVNException;

/** What a commit does to one path, and below it. */
final class PathChange {
    final boolean directory;
    final boolean added;
    /** {@code REVISION PATH} of what an added node is a copy of. */
    final @Nullable String origin;
    /** The version that the change was made to: that of the commit's base revision, or a copy's source. */
    final @Nullable NodeRevision seen;

    /** By name; only a directory has any. */
    final Map<TreePath, PathChange> children;
    /** The directory entries that go, as they were seen. */
    final SortedMap<String, Bytes> deleted = new TreeMap<>();

    final SortedMap<String, Optional<Bytes>> properties = new TreeMap<>();
    TextWriter.@Nullable Written text;
    /** For a node without history, whose {@link #properties} are dropped once they are written. */
    TextWriter.@Nullable Written storedProperties;

    boolean hasMergeInfo;
    private @Nullable Map<String, Bytes> seenEntries;

    PathChange(boolean directory, boolean added, @Nullable String origin, @Nullable NodeRevision seen) {
        this.directory = directory;
        this.added = added;
        this.origin = origin;
        this.seen = seen;
        this.children = directory ? new PathMap<>(new NewFiles()) : Map.of();
    }

    /** A file without history is no more than where its text and properties were written. */
    private static final class NewFiles extends EncodedPacking<PathChange> {
        @Override
        protected @Nullable Encoder write(Encoder out, PathChange change) {
            if (change.directory || change.text == null || change.storedProperties == null) {
                return null;
            }
            return change.storedProperties.encode(change.text.encode(out)).flag(change.hasMergeInfo);
        }

        @Override
        protected PathChange read(TreePath name, Decoder in) {
            PathChange change = new PathChange(/* directory= */ false, /* added= */ true, null, null);
            change.text = TextWriter.Written.decode(in);
            change.storedProperties = TextWriter.Written.decode(in);
            change.hasMergeInfo = in.flag();
            return change;
        }
    }

    /** The entries of {@link #seen}. */
    Map<String, Bytes> seenEntries(NodeReader reader) {
        if (seenEntries == null) {
            seenEntries = seen == null ? Map.of() : reader.entries(seen);
        }
        return seenEntries;
    }

    int propertiesType() {
        return directory ? RevisionFile.DIRECTORY_PROPERTIES : RevisionFile.FILE_PROPERTIES;
    }

    /** The refusal of a change to a path that another commit has changed. */
    static SVNException outOfDate(String path) {
        return new SVNException(
                SVNErrorMessage.create(SVNErrorCode.FS_TXN_OUT_OF_DATE, "''{0}'' is out of date", path));
    }
}
