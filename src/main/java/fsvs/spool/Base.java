package fsvs.spool;

import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import org.jspecify.annotations.Nullable;

/**
 * The version of an entry that the tree and the repository last agreed on.
 *
 * @param applied what the disk showed for that version. It differs from {@code metadata} where something could not be
 *     set, and local changes are measured against it, so what could not be set is never committed as a change.
 * @param stored the MD5 of the repository's text, which differs from the file's after a pipe
 * @param blocks the {@link Blocks#fingerprint} of the file's {@code md5s}
 */
public record Base(
        Content content,
        Metadata metadata,
        Metadata applied,
        @Nullable Md5 stored,
        long blocks) {
    /** The base of an entry that is on disk exactly as in the repository. */
    public static Base of(Entry entry, @Nullable Md5 stored) {
        return new Base(entry.content(), entry.metadata(), entry.metadata().withoutProperties(), stored, 0);
    }

    public Base withApplied(Metadata onDisk) {
        return new Base(content, metadata, onDisk, stored, blocks);
    }

    public Base withBlocks(long fingerprint) {
        return new Base(content, metadata, applied, stored, fingerprint);
    }

    /** The base's metadata with the changes that the disk shows. */
    public Metadata withLocalChanges(Metadata onDisk, Fidelity fidelity) {
        return metadata.withChanges(fidelity.filter(applied), onDisk);
    }

    Encoder encode(Encoder out) {
        boolean storedAsIs = content instanceof Content.File file && file.md5().equals(stored);
        out.content(content)
                .metadata(metadata)
                .optional(applied.equals(metadata.withoutProperties()) ? null : applied, Encoder::metadata)
                .flag(storedAsIs);
        return (storedAsIs ? out : out.optional(stored, Encoder::md5)).number(blocks);
    }

    static Base decode(Decoder in) {
        Content content = in.content();
        Metadata metadata = in.metadata();
        Metadata applied = in.flag() ? in.metadata() : metadata.withoutProperties();
        Md5 stored = in.flag() && content instanceof Content.File file ? file.md5() : in.optional(Decoder::md5);
        return new Base(content, metadata, applied, stored, in.number());
    }
}
