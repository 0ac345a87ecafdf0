package fsvs.peer.store;

import fsvs.peer.history.Version;
import fsvs.spool.Base;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A peer's version of every path. It stays in its stored form until a path is asked for, which an idle sync never does. */
public final class Catalog {
    private Bytes live;
    private Bytes rest;
    private long edition;
    private boolean encoded = true;
    private @Nullable NavigableMap<TreePath, Version> versions;

    /** What the disk showed, where that is not the version's metadata because something could not be set. */
    private final SortedMap<TreePath, Metadata> applied = new TreeMap<>();

    private Catalog(long edition, Bytes live, Bytes rest) {
        this.edition = edition;
        this.live = live;
        this.rest = rest;
    }

    static Catalog empty() {
        Catalog catalog = new Catalog(ThreadLocalRandom.current().nextLong(), Bytes.EMPTY, Bytes.EMPTY);
        catalog.versions = new TreeMap<>();
        catalog.encoded = false;
        return catalog;
    }

    /** Changes with every change, and so ties the stamp cache to this catalog. */
    public long edition() {
        return edition;
    }

    public NavigableMap<TreePath, Version> versions() {
        return Collections.unmodifiableNavigableMap(decoded());
    }

    private NavigableMap<TreePath, Version> decoded() {
        if (versions == null) {
            versions = Version.decodeAll(new Decoder(ByteBuffer.wrap(live.toArray()), 0));
            Decoder in = new Decoder(ByteBuffer.wrap(rest.toArray()), 0);
            versions.putAll(Version.decodeAll(in));
            for (int left = in.integer(); left > 0; left--) {
                applied.put(in.path(), in.metadata());
            }
        }
        return versions;
    }

    public Version get(TreePath path) {
        return decoded().getOrDefault(path, Version.NONE);
    }

    /** What a scan compares the path with; null if nothing should be there. */
    @Nullable
    Base base(TreePath path) {
        Entry entry = get(path).entry();
        return entry == null
                ? null
                : Base.of(entry, /* stored= */ null).withApplied(applied.getOrDefault(path, entry.metadata()));
    }

    /** Sets a version whose entry is the one already held. */
    public void relabel(TreePath path, Version version) {
        if (!version.equals(get(path))) {
            put(path, version, applied.get(path));
        }
    }

    void put(TreePath path, Version version, @Nullable Metadata onDisk) {
        Entry entry = version.entry();
        decoded().compute(path, (key, old) -> version.events().isEmpty() ? null : version);
        applied.compute(path, (key, old) -> entry == null || entry.metadata().equals(onDisk) ? null : onDisk);
        edition = ThreadLocalRandom.current().nextLong();
        encoded = false;
    }

    /** Whether both hold the same entries from the same events. */
    public boolean holdsTheSame(Catalog other) {
        pack();
        other.pack();
        return live.equals(other.live);
    }

    private void pack() {
        if (encoded) {
            return;
        }
        Map<TreePath, Version> entries = new LinkedHashMap<>();
        Map<TreePath, Version> tombstones = new LinkedHashMap<>();
        decoded().forEach((path, version) -> (version.isLive() ? entries : tombstones).put(path, version));
        live = Bytes.of(Version.encodeAll(new Encoder(), entries).toArray());
        rest = Bytes.of(Version.encodeAll(new Encoder(), tombstones)
                .list(applied.entrySet(), (to, one) -> to.path(one.getKey()).metadata(one.getValue()))
                .toArray());
        encoded = true;
    }

    Encoder encode(Encoder out) {
        pack();
        return out.number(edition).bytes(live).bytes(rest);
    }

    static Catalog decode(Decoder in) {
        return new Catalog(in.number(), in.bytes(), in.bytes());
    }
}
