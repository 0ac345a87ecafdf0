package fsvs.repository;

import fsvs.internal.svn.encoding.MetadataCodec;

/** Tells the properties that hold an entry's metadata from those that users set. */
public final class PropertyCodec {
    private PropertyCodec() {}

    /** Whether a property is made from the entry itself, or by Subversion, and so is not the user's to set. */
    public static boolean isManaged(String name) {
        return MetadataCodec.isManaged(name);
    }
}
