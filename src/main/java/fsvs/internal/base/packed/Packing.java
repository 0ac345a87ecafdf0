package fsvs.internal.base.packed;

import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/** How a {@link PathMap} turns its values into bytes and back. */
public interface Packing<V> {
    /** The bytes of a value; null to keep it as the object that it is. */
    byte @Nullable [] pack(V value);

    /** A value that is as good as the one that was packed. It is made anew for each access. */
    V unpack(TreePath path, byte[] bytes, int offset);
}
