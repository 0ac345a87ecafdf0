package fsvs.manifest;

import fsvs.internal.sync.manifest.encoding.RecordType;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * What a manifest leaves out, and the order of its directories.
 *
 * @param omitted the fields that no entry has
 */
public record Form(Set<Detail> omitted, Order order) {
    public static final Form FULL = new Form(Set.of(), Order.TREE);

    /** A field that a manifest can do without. */
    public enum Detail {
        MD5,
        OWNERS,
        PERMISSIONS
    }

    /** The orders of the dsync program. */
    public enum Order {
        /** Each directory, then all that lies below it. */
        TREE,
        /** Level by level. */
        BREADTH,
        /** Each directory after all that lies below it. */
        DEPTH
    }

    boolean has(Detail detail) {
        return !omitted.contains(detail);
    }

    Form without(Detail... details) {
        Set<Detail> all = EnumSet.copyOf(List.of(details));
        all.addAll(omitted);
        return new Form(all, order);
    }

    Set<RecordType.Field> fields() {
        Set<RecordType.Field> fields = EnumSet.allOf(RecordType.Field.class);
        omitted.forEach(detail -> fields.remove(
                switch (detail) {
                    case MD5 -> RecordType.Field.MD5;
                    case OWNERS -> RecordType.Field.OWNER;
                    case PERMISSIONS -> RecordType.Field.MODE;
                }));
        return fields;
    }
}
