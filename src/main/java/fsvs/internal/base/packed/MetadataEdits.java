package fsvs.internal.base.packed;

import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Metadata;
import java.util.SortedMap;

/** Copies of a {@link Metadata} with some fields changed, beyond those that it offers itself. */
public final class MetadataEdits {
    private MetadataEdits() {}

    public static Metadata withOwners(Metadata metadata, int uid, int gid) {
        return new Metadata(metadata.mode(), uid, gid, metadata.mtime(), metadata.attributes());
    }

    public static Metadata withAttributes(Metadata metadata, SortedMap<Attribute, Bytes> attributes) {
        return new Metadata(metadata.mode(), metadata.uid(), metadata.gid(), metadata.mtime(), attributes);
    }
}
