package fsvs.internal.engine.validation;

import static java.util.Objects.requireNonNull;

import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.state.CopyState;
import fsvs.repository.Node;
import fsvs.spool.Base;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Tracked;
import fsvs.tree.Entry;
import org.jspecify.annotations.Nullable;

/**
 * What a path was before a change.
 *
 * @param onDisk the entry as the disk showed it, with this machine's numbers for its owners
 * @param source where the repository has its text
 */
public record FormerVersion(Entry onDisk, RemoteNode source) {
    /** The base of a record; null if the repository does not have the path. */
    static @Nullable FormerVersion of(CopyState copy, Tracked record) {
        Base base = record.base();
        return base == null || !record.isVersioned()
                ? null
                : new FormerVersion(
                        new Entry(record.path(), base.content(), base.applied()), requireNonNull(copy.baseOf(record)));
    }

    Encoder encode(Encoder out) {
        return out.entry(onDisk)
                .metadata(source.entry().metadata())
                .optional(source.node().stored(), Encoder::md5)
                .number(source.url())
                .number(source.revision());
    }

    static FormerVersion decode(Decoder in) {
        Entry onDisk = in.entry();
        Node node = new Node(onDisk.with(in.metadata()), in.optional(Decoder::md5), false);
        return new FormerVersion(onDisk, new RemoteNode(node, in.integer(), in.number(), onDisk.path()));
    }
}
