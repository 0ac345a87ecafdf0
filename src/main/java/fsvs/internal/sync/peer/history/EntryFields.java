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

    /** The access ACL holds the mode once more, so the two are one aspect. */
    public static final String MODE = "mode";

    public static final String OWNER = "owner";
    public static final String GROUP = "group";

    /** Stands for all xattrs and flags. */
    public static final String ATTRIBUTES = "attributes";

    static final List<String> BASIC = List.of(CONTENT, MODE, OWNER, GROUP);

    private EntryFields() {}

    /** Those in which two live versions differ. Owners are compared by name if both have one. */
    public static List<String> differing(PeerVersion one, PeerVersion other) {
        Metadata ours = one.live().metadata();
        Metadata theirs = other.live().metadata();
        Set<String> aspects = new LinkedHashSet<>();
        if (!one.live().content().equals(other.live().content())) {
            aspects.add(CONTENT);
        }
        if (ours.mode() != theirs.mode()) {
            aspects.add(MODE);
        }
        if (differ(one.holders().user(), ours.uid(), other.holders().user(), theirs.uid())) {
            aspects.add(OWNER);
        }
        if (differ(one.holders().group(), ours.gid(), other.holders().group(), theirs.gid())) {
            aspects.add(GROUP);
        }
        for (Attribute attribute : ours.attributesDifferingFrom(theirs)) {
            if (!attribute.equals(Attribute.HARD_LINK) && !attribute.equals(Attribute.HOLES)) {
                aspects.add(of(attribute));
            }
        }
        return List.copyOf(aspects);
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

    /** One live version with some aspects of another. The mtime, holes and hard links follow the content. */
    static PeerVersion mixed(PeerVersion ours, PeerVersion theirs, Set<String> taken) {
        Function<String, PeerVersion> side = aspect -> taken.contains(aspect) ? theirs : ours;
        Function<String, Metadata> metadata =
                aspect -> side.apply(aspect).live().metadata();
        Metadata mixed = new Metadata(
                metadata.apply(MODE).mode(),
                metadata.apply(OWNER).uid(),
                metadata.apply(GROUP).gid(),
                metadata.apply(CONTENT).mtime(),
                ours.live().metadata().attributes());
        for (Attribute attribute : mixed.attributesDifferingFrom(theirs.live().metadata())) {
            mixed = mixed.with(attribute, metadata.apply(of(attribute)).get(attribute));
        }
        return ours.holding(
                side.apply(CONTENT).live().with(mixed),
                new OwnerNamePair(
                        side.apply(OWNER).holders().user(),
                        side.apply(GROUP).holders().group()));
    }
}
