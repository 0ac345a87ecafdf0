package fsvs.internal.svn.fsfs.writer;

import fsvs.internal.svn.fsfs.DeltaWindowReader;
import fsvs.internal.svn.fsfs.NodeReader;
import fsvs.internal.svn.fsfs.NodeRevision;
import fsvs.internal.svn.fsfs.Representation;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the older text that a new one is stored against, by Subversion's rule: version n goes against the one before
 * it, but every sixteenth against n with its lowest set bit cleared. So a text is never more than a few dozen deltas away
 * from a whole one.
 */
final class DeltaBases {
    private static final int LINEAR_RUN = 16;
    private static final int LONGEST_WALK = 1023;
    /** Versions that changed something else share a text, so the rule alone does not bound a chain. */
    private static final int LONGEST_CHAIN = 2 * LINEAR_RUN + 2;
    /** A shorter text saves less than its reference costs. */
    private static final int SHORTEST_BASE = 64;

    private DeltaBases() {}

    /**
     * Null if the text is to stand alone.
     *
     * @param previous the version before the new one
     * @param part picks a version's text or its properties
     */
    static @Nullable Representation choose(
            NodeReader reader, @Nullable NodeRevision previous, Function<NodeRevision, @Nullable Representation> part) {
        if (previous == null) {
            return null;
        }
        int walk = Integer.lowestOneBit(previous.count() + 1);
        if (walk > LONGEST_WALK) {
            return null;
        }
        NodeRevision node = previous;
        for (int step = 1; walk >= LINEAR_RUN && step < walk; step++) {
            node = reader.read(node.predecessor());
        }
        Representation base = part.apply(node);
        return base != null && base.expandedSize() >= SHORTEST_BASE && canBuildOn(reader.windows(base)) ? base : null;
    }

    /** SVNKit, and so every earlier release of this program, cannot read a delta against a plain text. */
    private static boolean canBuildOn(DeltaWindowReader text) {
        int length = 0;
        for (DeltaWindowReader link = text; link != null; link = link.base()) {
            if (link.isPlain() || ++length >= LONGEST_CHAIN) {
                return false;
            }
        }
        return true;
    }
}
