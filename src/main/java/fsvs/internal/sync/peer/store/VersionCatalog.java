package fsvs.internal.sync.peer.store;

import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.spool.Base;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A peer's version of every path. It stays in its stored form until a path is asked for, which an idle sync never does. */
public final class VersionCatalog {
    private Bytes live;
    private Bytes rest;
    private long edition;
    private boolean encoded = true;
    private @Nullable NavigableMap<TreePath, PeerVersion> versions;

    /** What the disk showed, where that is not the version's metadata because something could not be set. */
    private final SortedMap<TreePath, Metadata> applied = new TreeMap<>();

    /** The live paths that the file system cannot hold, and that are therefore not on disk. */
    private final SortedSet<TreePath> keptAside = new TreeSet<>();

    private Md5 digest;

    private VersionCatalog(long edition, Bytes live, Bytes rest, Md5 digest) {
        this.edition = edition;
        this.live = live;
        this.rest = rest;
        this.digest = digest;
    }

    static VersionCatalog empty() {
        VersionCatalog catalog =
                new VersionCatalog(ThreadLocalRandom.current().nextLong(), Bytes.EMPTY, Bytes.EMPTY, Md5.OF_NOTHING);
        catalog.versions = new TreeMap<>();
        catalog.encoded = false;
        return catalog;
    }

    /** A random number that changes with the catalog. The stamp cache stores it to tell whether it is current. */
    public long edition() {
        return edition;
    }

    public NavigableMap<TreePath, PeerVersion> versions() {
        return Collections.unmodifiableNavigableMap(decoded());
    }

    private NavigableMap<TreePath, PeerVersion> decoded() {
        return versions == null ? unpack(PeerFormat.SECOND) : versions;
    }

    private NavigableMap<TreePath, PeerVersion> unpack(PeerFormat format) {
        NavigableMap<TreePath, PeerVersion> all =
                PeerVersion.decodeAll(new Decoder(ByteBuffer.wrap(live.toArray()), 0), format);
        Decoder in = new Decoder(ByteBuffer.wrap(rest.toArray()), 0);
        all.putAll(PeerVersion.decodeAll(in, format));
        for (int left = in.integer(); left > 0; left--) {
            applied.put(in.path(), in.metadata());
        }
        keptAside.addAll(format == PeerFormat.FIRST ? List.of() : in.list(Decoder::path));
        versions = all;
        return all;
    }

    /** The live paths that the file system cannot hold, and that are kept only to be passed on. */
    public SortedSet<TreePath> keptAside() {
        decoded();
        return Collections.unmodifiableSortedSet(keptAside);
    }

    public boolean isKeptAside(TreePath path) {
        decoded();
        return keptAside.contains(path);
    }

    void keepAside(TreePath path, PeerVersion version) {
        put(path, version, /* onDisk= */ null);
        keptAside.add(path);
    }

    public PeerVersion get(TreePath path) {
        return decoded().getOrDefault(path, PeerVersion.NONE);
    }

    /** What a scan compares the path with; null if nothing should be there. */
    @Nullable
    Base base(TreePath path) {
        Entry entry = get(path).entry();
        return entry == null || keptAside.contains(path)
                ? null
                : Base.of(entry, /* stored= */ null).withApplied(applied.getOrDefault(path, entry.metadata()));
    }

    /** Sets a version that has the same entry as the present one, and differs only in its history. */
    public void relabel(TreePath path, PeerVersion version) {
        if (version.equals(get(path))) {
            return;
        }
        if (version.isLive() && keptAside.contains(path)) {
            keepAside(path, version);
        } else {
            put(path, version, applied.get(path));
        }
    }

    void put(TreePath path, PeerVersion version, @Nullable Metadata onDisk) {
        Entry entry = version.entry();
        decoded().compute(path, (key, old) -> version.events().isEmpty() ? null : version);
        applied.compute(path, (key, old) -> entry == null || entry.metadata().equals(onDisk) ? null : onDisk);
        keptAside.remove(path);
        edition = ThreadLocalRandom.current().nextLong();
        encoded = false;
    }

    /** A digest that is equal for two catalogs which hold the same entries from the same events. */
    public Md5 digest() {
        pack();
        return digest;
    }

    private void pack() {
        if (encoded) {
            return;
        }
        Map<TreePath, PeerVersion> entries = new LinkedHashMap<>();
        Map<TreePath, PeerVersion> tombstones = new LinkedHashMap<>();
        decoded().forEach((path, version) -> (version.isLive() ? entries : tombstones).put(path, version));
        byte[] packed = PeerVersion.encodeAll(new Encoder(), entries).toArray();
        live = Bytes.of(packed);
        digest = Md5.of(packed);
        rest = Bytes.of(PeerVersion.encodeAll(new Encoder(), tombstones)
                .list(applied.entrySet(), (to, one) -> to.path(one.getKey()).metadata(one.getValue()))
                .list(keptAside, Encoder::path)
                .toArray());
        encoded = true;
    }

    Encoder encode(Encoder out) {
        pack();
        return out.number(edition).bytes(live).bytes(rest).md5(digest);
    }

    static VersionCatalog decode(Decoder in, PeerFormat format) {
        VersionCatalog catalog = new VersionCatalog(
                in.number(), in.bytes(), in.bytes(), format == PeerFormat.FIRST ? Md5.OF_NOTHING : in.md5());
        if (format == PeerFormat.FIRST) {
            catalog.unpack(format);
            catalog.encoded = false;
        }
        return catalog;
    }
}
