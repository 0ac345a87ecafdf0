package fsvs.internal.command.manifest;

import fsvs.internal.command.PlainTreeArguments;
import fsvs.manifest.Checksums;
import fsvs.manifest.Item;
import fsvs.manifest.Listed;
import fsvs.manifest.Mismatch;
import fsvs.manifest.Owner;
import fsvs.manifest.Rule;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The records of a manifest and the differences from one, as lines and as JSON fields. */
final class ManifestText {
    private ManifestText() {}

    /** The type of the record, then its fields as {@code name=value}; a path comes last, where it may hold spaces. */
    static String line(Item item) {
        Map<String, Object> fields = fields(item);
        StringBuilder line = new StringBuilder(String.valueOf(fields.remove("record")));
        Object path = fields.remove("path");
        Object target = fields.remove("target");
        fields.forEach((name, value) -> line.append(' ')
                .append(name)
                .append('=')
                .append(
                        value instanceof List<?> list
                                ? list.stream().map(String::valueOf).collect(Collectors.joining(","))
                                : name.equals("mtime") ? Instant.ofEpochSecond((Long) value) : value));
        return line + (path == null ? "" : " " + path) + (target == null ? "" : " -> " + target);
    }

    static Map<String, Object> fields(Item item) {
        return switch (item) {
            case Item.Header header ->
                of(
                        "header",
                        "version",
                        header.major() + "." + header.minor(),
                        "byte_order",
                        header.order() == ByteOrder.BIG_ENDIAN ? "big" : "little",
                        "epoch",
                        header.epoch(),
                        "flags",
                        header.flags());
            case Rule rule -> of(rule.includes() ? "include" : "exclude", "pattern", rule.pattern());
            case Item.Name(boolean group, long number, Owner owner) ->
                of(
                        group ? "group" : "user",
                        "number",
                        number,
                        "id",
                        owner.id() == null ? null : Integer.toUnsignedLong(owner.id()),
                        "name",
                        owner.name());
            case Item.Marker(Listed directory) -> entry("directory-marker", directory);
            case Item.Start(Listed directory) -> entry("directory-start", directory);
            case Item.End _ -> of("directory-end");
            case Listed listed ->
                entry(
                        switch (listed.kind()) {
                            case FILE -> listed.serial() == null ? "file" : "hard-link";
                            case DIRECTORY -> "directory";
                            case SYMLINK -> "symlink";
                            case CHAR_DEVICE -> "char-device";
                            case BLOCK_DEVICE -> "block-device";
                            case FIFO -> listed.isUntyped() ? "special" : "fifo";
                        },
                        listed);
            case Checksums sums ->
                of("checksums", "block_size", sums.blockSize(), "size", sums.fileSize(), "blocks", sums.count());
            case Item.Aggregate(TreePath path) -> of("aggregate", "path", PlainTreeArguments.shown(path));
            case Item.ChecksumsEnd _ -> of("checksums-end");
            case Item.Trailer _ -> of("end");
        };
    }

    private static Map<String, Object> entry(String type, Listed listed) {
        Map<String, Object> fields = of(
                type,
                "path",
                PlainTreeArguments.shown(listed.path()),
                "mode",
                listed.mode() == null
                        ? null
                        : Integer.toOctalString(010000 | listed.mode()).substring(1),
                "user",
                Objects.toString(listed.user(), null),
                "group",
                Objects.toString(listed.group(), null),
                "mtime",
                listed.mtime(),
                "size",
                listed.kind() == Kind.FILE ? Long.valueOf(listed.size()) : null,
                "serial",
                listed.serial());
        if (listed.content() instanceof Content.File(Md5 md5)) {
            fields.put("md5", md5.toString());
        } else if (listed.content() instanceof Content.Symlink(Bytes target)) {
            fields.put("target", target.toString());
        } else if (listed.content() instanceof Content.Device device) {
            fields.put("major", Integer.toUnsignedLong(device.major()));
            fields.put("minor", Integer.toUnsignedLong(device.minor()));
        }
        return fields;
    }

    /** Names and values alternate; a null value leaves its field out. */
    private static Map<String, Object> of(String type, @Nullable Object... pairs) {
        Map<String, Object> fields = new LinkedHashMap<>(Map.of("record", type));
        for (int i = 0; i < pairs.length; i += 2) {
            Object value = pairs[i + 1];
            if (value != null) {
                fields.put(String.valueOf(pairs[i]), value);
            }
        }
        return fields;
    }

    static String line(Mismatch mismatch) {
        List<String> changes = changes(mismatch);
        return status(mismatch) + " " + PlainTreeArguments.shown(mismatch.path())
                + (changes.isEmpty() ? "" : " (" + String.join(", ", changes) + ")");
    }

    static Map<String, Object> fields(Mismatch mismatch) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("status", status(mismatch));
        fields.put("path", PlainTreeArguments.shown(mismatch.path()));
        fields.put("changes", changes(mismatch));
        return fields;
    }

    private static String status(Mismatch mismatch) {
        return mismatch.has(Mismatch.Aspect.MISSING)
                ? "missing"
                : mismatch.has(Mismatch.Aspect.EXTRA) ? "extra" : "changed";
    }

    private static List<String> changes(Mismatch mismatch) {
        return status(mismatch).equals("changed")
                ? mismatch.aspects().stream().map(Mismatch.Aspect::label).toList()
                : List.of();
    }
}
