package fsvs.internal.sync.peer.archive;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.content.Blocks;
import fsvs.internal.sync.peer.history.EntryFields;
import fsvs.internal.sync.peer.history.KnownPeers;
import fsvs.internal.sync.peer.history.OwnerNamePair;
import fsvs.internal.sync.peer.history.PathEdit;
import fsvs.internal.sync.peer.history.PeerFormat;
import fsvs.internal.sync.peer.history.PeerReport;
import fsvs.internal.sync.peer.history.PeerVersion;
import fsvs.internal.sync.peer.history.SeenEvents;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class PackageIndexTest {
    private static PackageIndex sample(Random random) {
        KnownPeers knownPeers = new KnownPeers(PeerReport.fresh("a", SeenEvents.NONE));
        NavigableMap<TreePath, PeerVersion> versions = new TreeMap<>();
        for (int i = random.nextInt(6); i >= 0; i--) {
            byte[] bytes = new byte[1 + random.nextInt(9)];
            random.nextBytes(bytes);
            String name = "n" + OsText.decode(bytes).replace('/', '\n').replace('\0', '"');
            Content content = List.of(
                            Content.DIRECTORY,
                            new Content.File(Md5.of(bytes)),
                            new Content.Symlink(Bytes.of(name)),
                            new Content.Device(Kind.CHAR_DEVICE, 1, 3))
                    .get(random.nextInt(4));
            Metadata metadata = new Metadata(random.nextInt(010000), random.nextInt(), 0, Instant.EPOCH)
                    .with(Attribute.xattr("user.x"), Bytes.of(bytes));
            Entry entry = new Entry(TreePath.of(name), content, metadata);
            PeerVersion created = PeerVersion.NONE
                    .holding(entry, new OwnerNamePair(name, ""))
                    .madeBy(knownPeers.tick(), PathEdit.Act.CREATED, List.of(EntryFields.OWNER));
            versions.put(entry.path(), random.nextInt(4) == 0 ? created.deletedBy(knownPeers.tick()) : created);
        }
        Blocks blockList =
                new Blocks(List.of(new Blocks.Block(new Md5(1, 1), 0, 0, 5), new Blocks.Block(new Md5(2, 2), 0, 5, 7)));
        return new PackageIndex(
                PeerFormat.SECOND,
                knownPeers.reports(),
                PackageAddress.of("b"),
                PackageIndex.Purpose.DELIVERY,
                versions,
                Map.of(Md5.OF_NOTHING, 0L, new Md5(3, 3), 12L),
                Map.of(new Md5(3, 3), new PartialContent(blockList, Set.of(new Md5(1, 1)))));
    }

    @Property(seed = "9")
    void ordersReadBackAsWrittenWithOneLineForEachPath(@ForAll long seed) {
        PackageIndex index = sample(new Random(seed));
        assertThat(PackageIndex.decode(index.encode(), PeerFormat.SECOND)).isEqualTo(index);
        assertThat(OsText.decode(index.text(index.encode())).lines())
                .hasSize(6 + index.versions().size());
    }

    @Property(seed = "9", tries = 2000)
    void anAlteredHistoryIsReadOrRefusedButNeverCrashes(@ForAll long seed, @ForAll byte value) {
        Random random = new Random(seed);
        byte[] history = sample(random).encode();
        history[random.nextInt(history.length)] = value;
        try {
            assertThat(PackageIndex.decode(history, PeerFormat.SECOND).text(history))
                    .startsWith(OsText.encode(PackageIndex.FORMAT));
        } catch (Failure refused) {
            assertThat(refused.getMessage()).isNotBlank().doesNotContain("\n");
        }
    }
}
