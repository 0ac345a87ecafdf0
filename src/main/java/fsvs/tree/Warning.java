package fsvs.tree;

import java.util.Locale;

/** The situations whose handling {@code -W name=action} can change. */
public enum Warning {
    META_MTIME,
    META_USER,
    META_GROUP,
    META_UMASK,
    META_EXTENDED,
    NO_URLLIST,
    CHARSET_INVALID,
    CHMOD_EPERM,
    CHMOD_OTHER,
    CHOWN_EPERM,
    CHOWN_OTHER,
    MIXED_REV_WC,
    PROPNAME_RESERVED,
    DIFF_STATUS,
    IGNPAT_WCBASE,
    LEFT_OUT,
    SPOOL_DAMAGED,
    TYPED_LINE;

    /** The name that users give. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
