package fsvs.internal.sync.peer.link;

import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.spool.Encoder;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/** Spreads versions over buckets by path. Two peers compare digests, and send only the buckets that differ. */
final class VersionBuckets {
    private static final int USUAL_SIZE = 32;
    static final int MOST = 1 << 20;

    private VersionBuckets() {}

    static int countFor(Map<TreePath, PeerVersion> versions) {
        return Math.clamp(versions.size() / USUAL_SIZE, 1, MOST);
    }

    static int of(TreePath path, int count) {
        CRC32 crc = new CRC32();
        crc.update(path.bytes().toArray());
        return (int) (crc.getValue() % count);
    }

    static List<Md5> digests(NavigableMap<TreePath, PeerVersion> versions, int count) {
        List<Encoder> buckets = Stream.generate(Encoder::new).limit(count).toList();
        versions.forEach((path, version) -> version.encode(buckets.get(of(path, count)), path));
        return buckets.stream().map(bucket -> Md5.of(bucket.toArray())).toList();
    }
}
