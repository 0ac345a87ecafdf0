package fsvs.tree;

import java.time.temporal.ChronoUnit;

/** Which kinds of metadata are read from and written to a tree. A kind that is off is left alone on both sides. */
public record Fidelity(
        boolean xattrs, boolean acls, boolean hardLinks, boolean sparse, boolean flags, boolean nanoseconds) {
    public static final Fidelity FULL = new Fidelity(true, true, true, true, true, true);

    /** Only the mode, the owners and the exact mtime. */
    public static final Fidelity BASIC = new Fidelity(false, false, false, false, false, true);

    public Fidelity withHardLinks() {
        return new Fidelity(xattrs, acls, /* hardLinks= */ true, sparse, flags, nanoseconds);
    }

    public Fidelity withHoles() {
        return new Fidelity(xattrs, acls, hardLinks, /* sparse= */ true, flags, nanoseconds);
    }

    public boolean keeps(Attribute attribute) {
        return switch (attribute.family()) {
            case XATTR -> attribute.isAcl() ? acls : xattrs;
            case FLAG -> flags;
            case HARD_LINK -> hardLinks;
            case HOLES -> sparse;
            case PROPERTY -> false;
        };
    }

    /** The part of the metadata that is kept on disk. */
    public Metadata filter(Metadata metadata) {
        Metadata kept = metadata.retain(this::keeps);
        return nanoseconds ? kept : kept.withMtime(kept.mtime().truncatedTo(ChronoUnit.MICROS));
    }

    /** The switches as bits, for stored files. */
    public int bits() {
        return (xattrs ? 1 : 0)
                | (acls ? 2 : 0)
                | (hardLinks ? 4 : 0)
                | (sparse ? 8 : 0)
                | (flags ? 16 : 0)
                | (nanoseconds ? 32 : 0);
    }
}
