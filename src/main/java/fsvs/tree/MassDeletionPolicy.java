package fsvs.tree;

/** Whether a tree follows another that has lost most of its files. */
public enum MassDeletionPolicy {
    REFUSED,
    ALLOWED
}
