package fsvs.peer.archive;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.content.Blocks;
import fsvs.peer.history.Aspects;
import fsvs.peer.history.Deed;
import fsvs.peer.history.Holders;
import fsvs.peer.history.Knowledge;
import fsvs.peer.history.Layout;
import fsvs.peer.history.Member;
import fsvs.peer.history.Roster;
import fsvs.peer.history.Version;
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

class OrdersTest {
    private static Orders sample(Random random) {
        Roster roster = new Roster(Member.fresh("a", Knowledge.NONE));
        NavigableMap<TreePath, Version> versions = new TreeMap<>();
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
            Version created = Version.NONE
                    .holding(entry, new Holders(name, ""))
                    .madeBy(roster.tick(), Deed.Act.CREATED, List.of(Aspects.OWNER));
            versions.put(entry.path(), random.nextInt(4) == 0 ? created.deletedBy(roster.tick()) : created);
        }
        Blocks outline =
                new Blocks(List.of(new Blocks.Block(new Md5(1, 1), 0, 0, 5), new Blocks.Block(new Md5(2, 2), 0, 5, 7)));
        return new Orders(
                Layout.SECOND,
                roster.members(),
                Address.of("b"),
                Orders.Purpose.DELIVERY,
                versions,
                Map.of(Md5.OF_NOTHING, 0L, new Md5(3, 3), 12L),
                Map.of(new Md5(3, 3), new Patch(outline, Set.of(new Md5(1, 1)))));
    }

    @Property(seed = "9")
    void ordersReadBackAsWrittenWithOneLineForEachPath(@ForAll long seed) {
        Orders orders = sample(new Random(seed));
        assertThat(Orders.decode(orders.encode(), Layout.SECOND)).isEqualTo(orders);
        assertThat(OsText.decode(orders.text(orders.encode())).lines())
                .hasSize(6 + orders.versions().size());
    }

    @Property(seed = "9", tries = 2000)
    void anAlteredHistoryIsReadOrRefusedButNeverCrashes(@ForAll long seed, @ForAll byte value) {
        Random random = new Random(seed);
        byte[] history = sample(random).encode();
        history[random.nextInt(history.length)] = value;
        try {
            assertThat(Orders.decode(history, Layout.SECOND).text(history)).startsWith(OsText.encode(Orders.FORMAT));
        } catch (Failure refused) {
            assertThat(refused.getMessage()).isNotBlank().doesNotContain("\n");
        }
    }
}
