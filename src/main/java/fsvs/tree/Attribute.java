package fsvs.tree;

import org.jspecify.annotations.Nullable;

/** The name of one optional field of an entry's metadata. */
public record Attribute(Family family, String name) implements Comparable<Attribute> {
    public static final Attribute IMMUTABLE = new Attribute(Family.FLAG, "immutable");
    public static final Attribute APPEND_ONLY = new Attribute(Family.FLAG, "append-only");
    /** Names that share an inode carry the same value, an opaque token. */
    public static final Attribute HARD_LINK = new Attribute(Family.HARD_LINK, "");
    /** Where a sparse file has its holes. */
    public static final Attribute HOLES = new Attribute(Family.HOLES, "");

    public static final Attribute ACCESS_ACL = xattr("system.posix_acl_access");
    public static final Attribute DEFAULT_ACL = xattr("system.posix_acl_default");
    public static final Attribute CAPABILITY = xattr("security.capability");
    public static final Attribute SELINUX_LABEL = xattr("security.selinux");
    public static final Attribute COMMIT_PIPE = property("fsvs:commit-pipe");
    public static final Attribute UPDATE_PIPE = property("fsvs:update-pipe");

    /** Where an attribute lives. Stored files hold the {@link #code}. */
    public enum Family {
        XATTR('x'),
        FLAG('f'),
        HARD_LINK('l'),
        HOLES('h'),
        /** A Subversion property, which has no counterpart on disk. */
        PROPERTY('p');

        private final char code;

        Family(char code) {
            this.code = code;
        }

        public char code() {
            return code;
        }
    }

    public static Attribute xattr(String name) {
        return new Attribute(Family.XATTR, name);
    }

    public static Attribute property(String name) {
        return new Attribute(Family.PROPERTY, name);
    }

    public boolean isProperty() {
        return family == Family.PROPERTY;
    }

    public boolean isAcl() {
        return equals(ACCESS_ACL) || equals(DEFAULT_ACL);
    }

    public boolean isPipe() {
        return equals(COMMIT_PIPE) || equals(UPDATE_PIPE);
    }

    @Override
    public int compareTo(Attribute other) {
        return family == other.family ? name.compareTo(other.name) : family.code - other.family.code;
    }

    @Override
    public String toString() {
        return switch (family) {
            case XATTR -> "xattr " + name;
            case FLAG -> "flag " + name;
            case HARD_LINK -> "hard link";
            case HOLES -> "holes";
            case PROPERTY -> "property " + name;
        };
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Attribute that && family == that.family && name.equals(that.name);
    }

    @Override
    public int hashCode() {
        return name.hashCode();
    }
}
