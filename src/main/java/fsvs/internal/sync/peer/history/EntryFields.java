package fsvs.internal.sync.peer.history;

import fsvs.tree.Attribute;
import fsvs.tree.Metadata;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** The parts of an entry that change independently, by name: content, mode, owner, group, and each xattr or flag. */
public final class EntryFields {
    public static final String CONTENT = "content";

    /** The access ACL repeats the mode, so the two count as one field. */
    public static final String MODE = "mode";

    public static final String OWNER = "owner";
    public static final String GROUP = "group";

    /** Stands for all xattrs and flags. */
    public static final String ATTRIBUTES = "attributes";

    static final List<String> BASIC = List.of(CONTENT, MODE, OWNER, GROUP);

    private EntryFields() {}

    /** The fields in which two live versions differ. Owners are compared by name if both have one. */
    public static List<String> differing(PeerVersion one, PeerVersion other) {
        Metadata ours = one.live().metadata();
        Metadata theirs = other.live().metadata();
        Set<String> fields = new LinkedHashSet<>();
        if (!one.live().content().equals(other.live().content())) {
            fields.add(CONTENT);
        }
        if (ours.mode() != theirs.mode()) {
            fields.add(MODE);
        }
        OwnerNamePair ourNames = one.ownerNames();
        OwnerNamePair theirNames = other.ownerNames();
        if (differ(ourNames.user(), ours.uid(), theirNames.user(), theirs.uid())) {
            fields.add(OWNER);
        }
        if (differ(ourNames.group(), ours.gid(), theirNames.group(), theirs.gid())) {
            fields.add(GROUP);
        }
        for (Attribute attribute : ours.attributesDifferingFrom(theirs)) {
            if (!attribute.equals(Attribute.HARD_LINK) && !attribute.equals(Attribute.HOLES)) {
                fields.add(of(attribute));
            }
        }
        return List.copyOf(fields);
    }

    private static boolean differ(String name, int id, String otherName, int otherId) {
        return (name.isEmpty() || otherName.isEmpty()) ? id != otherId : !name.equals(otherName);
    }

    private static String of(Attribute attribute) {
        return switch (attribute.family()) {
            case HARD_LINK, HOLES -> CONTENT;
            default -> attribute.equals(Attribute.ACCESS_ACL) ? MODE : attribute.toString();
        };
    }

    /** Our version with the {@code taken} fields from theirs. The mtime, holes and hard links follow the content. */
    static PeerVersion mixed(PeerVersion ours, PeerVersion theirs, Set<String> taken) {
        Function<String, PeerVersion> side = field -> taken.contains(field) ? theirs : ours;
        Function<String, Metadata> metadata = field -> side.apply(field).live().metadata();
        Metadata mixed = new Metadata(
                metadata.apply(MODE).mode(),
                metadata.apply(OWNER).uid(),
                metadata.apply(GROUP).gid(),
                metadata.apply(CONTENT).mtime(),
                ours.live().metadata().attributes());
        for (Attribute attribute : mixed.attributesDifferingFrom(theirs.live().metadata())) {
            mixed = mixed.with(attribute, metadata.apply(of(attribute)).get(attribute));
        }
        String user = side.apply(OWNER).ownerNames().user();
        String group = side.apply(GROUP).ownerNames().group();
        return ours.holding(side.apply(CONTENT).live().with(mixed), new OwnerNamePair(user, group));
    }
}
