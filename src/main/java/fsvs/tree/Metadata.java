package fsvs.tree;

import java.time.Instant;
import java.util.Collections;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Everything about an entry but its path and content.
 *
 * @param mode the twelve permission bits
 */
public record Metadata(int mode, int uid, int gid, Instant mtime, SortedMap<Attribute, Bytes> attributes) {
    /** A carrier for attributes, where the other fields do not matter. */
    public static final Metadata BLANK = new Metadata(0, 0, 0, Instant.EPOCH);

    public Metadata {
        attributes = attributes.isEmpty()
                ? Collections.emptySortedMap()
                : Collections.unmodifiableSortedMap(new TreeMap<>(attributes));
    }

    public Metadata(int mode, int uid, int gid, Instant mtime) {
        this(mode, uid, gid, mtime, Collections.emptySortedMap());
    }

    public @Nullable Bytes get(Attribute attribute) {
        return attributes.get(attribute);
    }

    public boolean has(Attribute attribute) {
        return attributes.containsKey(attribute);
    }

    /** With one attribute set, or removed if the value is null. */
    public Metadata with(Attribute attribute, @Nullable Bytes value) {
        if (Objects.equals(get(attribute), value)) {
            return this;
        }
        SortedMap<Attribute, Bytes> changed = new TreeMap<>(attributes);
        changed.compute(attribute, (key, old) -> value);
        return new Metadata(mode, uid, gid, mtime, changed);
    }

    public Metadata withMtime(Instant time) {
        return time.equals(mtime) ? this : new Metadata(mode, uid, gid, time, attributes);
    }

    public Metadata withMode(int bits) {
        return new Metadata(bits, uid, gid, mtime, attributes);
    }

    /** With only the attributes that pass a test. */
    public Metadata retain(Predicate<Attribute> kept) {
        if (attributes.isEmpty()) {
            return this;
        }
        SortedMap<Attribute, Bytes> rest = new TreeMap<>(attributes);
        return rest.keySet().removeIf(kept.negate()) ? new Metadata(mode, uid, gid, mtime, rest) : this;
    }

    /** The part that a file system can hold. */
    public Metadata withoutProperties() {
        return retain(attribute -> !attribute.isProperty());
    }

    /** This metadata, with every field that differs between {@code from} and {@code to} taken from {@code to}. */
    public Metadata withChanges(Metadata from, Metadata to) {
        SortedMap<Attribute, Bytes> changed = new TreeMap<>(attributes);
        for (Attribute attribute : from.attributesDifferingFrom(to)) {
            changed.compute(attribute, (key, old) -> to.get(key));
        }
        return new Metadata(
                from.mode == to.mode ? mode : to.mode,
                from.uid == to.uid ? uid : to.uid,
                from.gid == to.gid ? gid : to.gid,
                from.mtime.equals(to.mtime) ? mtime : to.mtime,
                changed);
    }

    /** The attributes that one side lacks or that have two values. */
    public Set<Attribute> attributesDifferingFrom(Metadata other) {
        if (attributes.equals(other.attributes)) {
            return Set.of();
        }
        Set<Attribute> names = new TreeSet<>(attributes.keySet());
        names.addAll(other.attributes.keySet());
        names.removeIf(name -> Objects.equals(get(name), other.get(name)));
        return names;
    }

    /** This metadata with the fields that merely follow the content, mtime and holes, taken from {@code other}. */
    public Metadata following(Metadata other) {
        return withMtime(other.mtime).with(Attribute.HOLES, other.get(Attribute.HOLES));
    }

    /** Whether the two are equal but for mtime and holes. */
    public boolean sameFields(Metadata other) {
        return following(other).equals(other);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Metadata that
                && mode == that.mode
                && uid == that.uid
                && gid == that.gid
                && mtime.equals(that.mtime)
                && attributes.equals(that.attributes);
    }

    @Override
    public int hashCode() {
        return Objects.hash(mode, uid, gid, mtime);
    }
}
