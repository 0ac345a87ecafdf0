package fsvs.internal.svn.transfer;

import fsvs.tree.Bytes;
import java.util.Map;

/** Takes revisions in their order. Within one, each directory comes just before what lies below it. */
public interface RevisionSink {
    void begin(long revision, Map<String, Bytes> properties);

    void node(NodeChange change);

    /** The revision is whole. One that never gets here must leave no trace. */
    void end();
}
