package fsvs.scan;

import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One way in which an entry differs from its base. */
public enum Delta {
    /** With {@link #DELETED}: its type changed. */
    NEW,
    DELETED,
    CONTENT,
    /** A directory has new or deleted entries. */
    CHILDREN,
    MTIME,
    OWNER,
    GROUP,
    MODE,
    /** Xattrs, ACLs, flags, hard links or holes. */
    ATTRIBUTES,
    PROPERTIES,
    /** Its content was not examined and may differ. */
    UNCHECKED;

    /** How two versions of a path differ; null stands for one in which it does not exist. */
    public static Set<Delta> between(@Nullable Entry old, @Nullable Entry changed) {
        if (old == null || changed == null || old.kind() != changed.kind()) {
            return ofPresence(old != null, changed != null);
        }
        Set<Delta> deltas = between(old.metadata(), changed.metadata());
        if (!old.content().equals(changed.content())) {
            deltas.add(CONTENT);
        }
        return deltas;
    }

    static Set<Delta> ofPresence(boolean deleted, boolean added) {
        Set<Delta> deltas = EnumSet.noneOf(Delta.class);
        if (deleted) {
            deltas.add(DELETED);
        }
        if (added) {
            deltas.add(NEW);
        }
        return deltas;
    }

    static Set<Delta> between(Metadata old, Metadata changed) {
        Set<Delta> deltas = EnumSet.noneOf(Delta.class);
        if (!old.mtime().equals(changed.mtime())) {
            deltas.add(MTIME);
        }
        if (old.uid() != changed.uid()) {
            deltas.add(OWNER);
        }
        if (old.gid() != changed.gid()) {
            deltas.add(GROUP);
        }
        if (old.mode() != changed.mode()) {
            deltas.add(MODE);
        }
        for (Attribute attribute : old.attributesDifferingFrom(changed)) {
            // File systems round holes differently; only their coming or going counts.
            if (!attribute.equals(Attribute.HOLES) || old.has(attribute) != changed.has(attribute)) {
                deltas.add(attribute.isProperty() ? PROPERTIES : ATTRIBUTES);
            }
        }
        return deltas;
    }
}
