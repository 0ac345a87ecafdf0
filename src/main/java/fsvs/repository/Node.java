package fsvs.repository;

import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import org.jspecify.annotations.Nullable;

/**
 * An entry as a repository has it.
 *
 * @param stored the MD5 of its text there; null for a directory
 * @param bare whether it has no metadata there, so that the entry holds defaults
 */
public record Node(Entry entry, @Nullable Md5 stored, boolean bare) {
    public Node with(Metadata metadata) {
        return new Node(entry.with(metadata), stored, bare);
    }
}
