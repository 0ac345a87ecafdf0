package fsvs.install;

import fsvs.content.Blocks;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import org.jspecify.annotations.Nullable;

/**
 * A step that was carried out.
 *
 * @param wanted what was asked for; null after a removal
 * @param actual what the entry then was, which lacks whatever could not be set; null after a removal
 */
public record Installed(@Nullable Entry wanted, @Nullable Entry actual, Stamp stamp, Blocks blocks) {
    static final Installed REMOVED = new Installed(null, null, Stamp.NONE, Blocks.NONE);

    /** What a disk shows for {@code metadata}, given what this step could not set. */
    public Metadata asApplied(Metadata metadata) {
        return (wanted == null || actual == null
                        ? metadata
                        : metadata.withChanges(wanted.metadata(), actual.metadata()))
                .withoutProperties();
    }
}
