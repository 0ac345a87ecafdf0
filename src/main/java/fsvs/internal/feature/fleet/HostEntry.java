package fsvs.internal.feature.fleet;

import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Md5;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What makes two hosts' entries the same. Times do not, nor the numbers behind owners' names.
 *
 * @param text the MD5 of what the repository stores; null for a directory
 * @param fields by the names that people know them by
 */
public record HostEntry(@Nullable Md5 text, SortedMap<String, String> fields) {
    private static final Set<String> IGNORED = Set.of(
            MetadataCodec.TIME,
            MetadataCodec.EXACT_TIME,
            MetadataCodec.ORIGINAL_MD5,
            MetadataCodec.POLICY,
            MetadataCodec.LEFT_OUT,
            MetadataCodec.LAYERING,
            MetadataCodec.TAGS,
            MetadataCodec.PACKAGES,
            "fsvs:hard-link",
            "fsvs:holes");

    /** Stands for a secret that a host does not commit. The repository lacks it, or has only an older version. */
    static final HostEntry WITHHELD = new HostEntry(null, new TreeMap<>(Map.of("type", "secret")));

    static HostEntry of(@Nullable Md5 text, Map<String, Bytes> properties) {
        SortedMap<String, String> fields = new TreeMap<>();
        fields.put("type", text == null ? "directory" : "file");
        properties.forEach((name, bytes) -> {
            String value = bytes.toString().strip();
            switch (name) {
                case MetadataCodec.MODE -> fields.put("mode", value);
                case MetadataCodec.OWNER -> fields.put("owner", value.substring(value.indexOf(' ') + 1));
                case MetadataCodec.GROUP -> fields.put("group", value.substring(value.indexOf(' ') + 1));
                case MetadataCodec.SPECIAL -> fields.put("type", "link or device");
                case MetadataCodec.TYPE -> fields.put("type", value);
                default -> {
                    if (!IGNORED.contains(name) && !name.matches("svn(kit)?:(entry|wc):.*")) {
                        fields.put(name, value);
                    }
                }
            }
        });
        return new HostEntry(text, fields);
    }

    boolean isWithheld() {
        return equals(WITHHELD);
    }

    boolean isDirectory() {
        return text == null;
    }

    /** Whether the stored text is not the file's, as after encryption. */
    boolean isPiped() {
        return fields.containsKey(Attribute.COMMIT_PIPE.name());
    }
}
