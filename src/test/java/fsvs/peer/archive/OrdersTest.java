package fsvs.peer.archive;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.peer.history.Knowledge;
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
            versions.put(
                    entry.path(),
                    random.nextInt(4) == 0 ? Version.deletedBy(roster.tick()) : Version.madeBy(roster.tick(), entry));
        }
        return new Orders(
                roster.members(), List.of("b"), Orders.Purpose.DELIVERY, versions, Map.of(Md5.OF_NOTHING, 0L));
    }

    @Property(seed = "9")
    void ordersReadBackAsWrittenWithOneLineForEachPath(@ForAll long seed) {
        Orders orders = sample(new Random(seed));
        assertThat(Orders.decode(orders.encode())).isEqualTo(orders);
        assertThat(OsText.decode(orders.text(orders.encode())).lines())
                .hasSize(6 + orders.versions().size());
    }

    @Property(seed = "9", tries = 2000)
    void anAlteredHistoryIsReadOrRefusedButNeverCrashes(@ForAll long seed, @ForAll byte value) {
        Random random = new Random(seed);
        byte[] history = sample(random).encode();
        history[random.nextInt(history.length)] = value;
        try {
            assertThat(Orders.decode(history).text(history)).startsWith(OsText.encode(Orders.FIRST_LINE));
        } catch (Failure refused) {
            assertThat(refused.getMessage()).isNotBlank().doesNotContain("\n");
        }
    }
}
