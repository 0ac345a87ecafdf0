package fsvs.internal.feature.rebuild.plan;

import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What a rebuild does with one path. Paths that need nothing, and of which there is nothing to say, have none.
 *
 * @param wanted the entry to put there; null if nothing is written, or the entry is deleted
 * @param text of a merged or filtered file; null if the text is the history's. With a conflict, the administrator's.
 * @param base with a conflict, the vendor text from which the administrator's descends; null if that is not known
 * @param lines of a file that stays, those that the old one had besides
 */
public record FileDecision(
        TreePath path,
        Action action,
        @Nullable Entry wanted,
        @Nullable Bytes text,
        @Nullable Bytes base,
        String reason,
        List<String> lines) {

    /** In the order of the plan. */
    public enum Action {
        /** The administrator's own entry, or version of a vendor's, is put in place. */
        COPY,
        /** The administrator's edits are merged onto the installed version. */
        MERGE,
        /** Only mode, owner or attributes are carried over. */
        METADATA,
        DELETE,
        IDENTITY,
        /** The vendor's file stays, and the administrator's waits for {@code fsvs merge}. */
        CONFLICT,
        /** The new machine's stays, unless the path is named. */
        HARDWARE,
        /** The new system's stays, unless the path is named, since the old one might do harm. */
        HELD,
        /** The history has it, but its text cannot be had. */
        UNREADABLE;

        public boolean changesTree() {
            return compareTo(CONFLICT) < 0;
        }

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public static FileDecision put(Action action, Entry wanted) {
        return new FileDecision(wanted.path(), action, wanted, null, null, "", List.of());
    }

    /** Puts a file with a text that the history does not have. */
    public static FileDecision write(Action action, TreePath path, Metadata metadata, Bytes text) {
        Metadata plain = metadata.with(Attribute.HOLES, null).with(Attribute.HARD_LINK, null);
        Entry wanted = new Entry(path, new Content.File(Md5.of(text.toArray())), plain);
        return new FileDecision(path, action, wanted, text, null, "", List.of());
    }

    static FileDecision delete(TreePath path) {
        return leave(Action.DELETE, path, "");
    }

    static FileDecision leave(Action action, TreePath path, String reason) {
        return new FileDecision(path, action, null, null, null, reason, List.of());
    }

    static FileDecision conflict(TreePath path, Bytes own, @Nullable Bytes base, String reason) {
        return new FileDecision(path, Action.CONFLICT, null, own, base, reason, List.of());
    }

    FileDecision showing(String why, List<String> oldLines) {
        return new FileDecision(path, action, wanted, text, base, why, oldLines);
    }
}
