package fsvs.spool;

import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Metadata;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Property changes that wait for a commit. An empty optional removes the property. */
public record PropertyChanges(SortedMap<String, Optional<Bytes>> changes) {
    public static final PropertyChanges NONE = new PropertyChanges(Collections.emptySortedMap());

    public boolean isEmpty() {
        return changes.isEmpty();
    }

    public PropertyChanges with(String name, @Nullable Bytes value) {
        SortedMap<String, Optional<Bytes>> more = new TreeMap<>(changes);
        more.put(name, Optional.ofNullable(value));
        return new PropertyChanges(more);
    }

    /** These changes, and the {@code defaults} for the properties that they do not name. */
    public PropertyChanges over(Map<Attribute, Bytes> defaults) {
        SortedMap<String, Optional<Bytes>> all = new TreeMap<>(changes);
        defaults.forEach((attribute, value) -> all.putIfAbsent(attribute.name(), Optional.of(value)));
        return new PropertyChanges(all);
    }

    /** The changes to the properties whose names pass a test. */
    public PropertyChanges retain(Predicate<String> kept) {
        SortedMap<String, Optional<Bytes>> rest = new TreeMap<>(changes);
        rest.keySet().removeIf(kept.negate());
        return new PropertyChanges(rest);
    }

    public Metadata applyTo(Metadata metadata) {
        Metadata result = metadata;
        for (Map.Entry<String, Optional<Bytes>> change : changes.entrySet()) {
            result = result.with(
                    Attribute.property(change.getKey()), change.getValue().orElse(null));
        }
        return result;
    }

    Encoder encode() {
        return new Encoder()
                .list(
                        changes.entrySet(),
                        (out, change) -> out.text(change.getKey())
                                .optional(change.getValue().orElse(null), Encoder::bytes));
    }

    static PropertyChanges decode(Decoder in) {
        SortedMap<String, Optional<Bytes>> changes = new TreeMap<>();
        for (int left = in.integer(); left > 0; left--) {
            changes.put(in.text(), Optional.ofNullable(in.optional(Decoder::bytes)));
        }
        return new PropertyChanges(changes);
    }
}
