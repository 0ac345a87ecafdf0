package fsvs.manifest;

import fsvs.tree.TreePath;
import java.nio.ByteOrder;
import java.util.List;

/** One record of a manifest. */
public sealed interface Item
        permits Item.Header,
                Item.Marker,
                Item.Start,
                Item.End,
                Item.Name,
                Item.Aggregate,
                Item.ChecksumsEnd,
                Item.Trailer,
                Listed,
                Rule,
                Checksums {
    /** The first record. All times are stored as seconds from its epoch. */
    record Header(ByteOrder order, int major, int minor, long epoch, List<Integer> flags) implements Item {}

    /** A directory that is announced ahead of its block. */
    record Marker(Listed directory) implements Item {}

    /** Opens the block that lists a directory's children. */
    record Start(Listed directory) implements Item {}

    /** Closes a directory's block. */
    record End() implements Item {}

    /** Defines a user or a group. */
    record Name(boolean group, long number, Owner owner) implements Item {}

    /** A file that is likely to hold pieces of the one whose {@link Checksums} are open. */
    record Aggregate(TreePath path) implements Item {}

    /** Closes what {@link Checksums} opened. */
    record ChecksumsEnd() implements Item {}

    /** The last record. */
    record Trailer() implements Item {}
}
