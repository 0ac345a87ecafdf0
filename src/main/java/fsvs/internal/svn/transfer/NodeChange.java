package fsvs.internal.svn.transfer;

import fsvs.content.ByteSink;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What a revision does to one path. Paths are stored names, from the repository's root.
 *
 * @param origin what an added or replacing node starts as a copy of; null for nothing
 * @param properties those that change; an empty optional removes one
 * @param text the whole new text; null if it stays
 */
public record NodeChange(
        TreePath path,
        Action action,
        Type type,
        @Nullable Origin origin,
        Map<String, Optional<Bytes>> properties,
        @Nullable Text text) {
    /** What happens to a node. The names in lower case are those of the dump format. */
    public enum Action {
        ADD,
        CHANGE,
        DELETE,
        REPLACE
    }

    /** A node's kind, named in lower case in the dump format. It means nothing for a deleted node. */
    public enum Type {
        FILE,
        DIR
    }

    /** The source of a copy. */
    public record Origin(TreePath path, long revision) {}

    /** A file's text. It can be read once, and only while its change is being passed on. */
    public interface Text {
        long length();

        /** Null if the source does not know it. */
        @Nullable
        Md5 md5();

        /** Fails after the last byte if that was not the text with this MD5. */
        void writeTo(ByteSink to);
    }

    static NodeChange deletion(TreePath path) {
        return new NodeChange(path, Action.DELETE, Type.FILE, null, Map.of(), null);
    }

    /** The changes that turn some properties into others. */
    public static Map<String, Optional<Bytes>> between(Map<String, Bytes> before, Map<String, Bytes> after) {
        Map<String, Optional<Bytes>> changes = new TreeMap<>();
        before.keySet().forEach(name -> changes.put(name, Optional.empty()));
        after.forEach((name, value) ->
                changes.compute(name, (key, none) -> value.equals(before.get(name)) ? null : Optional.of(value)));
        return changes;
    }
}
