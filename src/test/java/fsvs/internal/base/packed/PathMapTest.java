package fsvs.internal.base.packed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.ConcurrentModificationException;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** A packed map and each of its views behave as a {@link TreeMap} does. */
class PathMapTest {
    /** Names that sort differently as bytes than as paths, and one beyond what a key can share with its page. */
    private static final List<String> NAMES =
            List.of("a", "a.b", "a-", "b", "é", "\u0001", "0", "1", "2", "3", "x".repeat(300));

    /** Texts that start with "!" stay objects. */
    private static final Packing<String> TEXTS = new Packing<>() {
        @Override
        public byte[] pack(String text) {
            return text.startsWith("!") ? null : (text + "\0").getBytes(UTF_8);
        }

        @Override
        public String unpack(TreePath path, byte[] bytes, int offset) {
            int end = offset;
            while (bytes[end] != 0) {
                end++;
            }
            return new String(bytes, offset, end - offset, UTF_8);
        }
    };

    private static TreePath path(Random random) {
        return TreePath.of(random.ints(random.nextInt(5), 0, NAMES.size())
                .mapToObj(NAMES::get)
                .collect(Collectors.joining("/")));
    }

    private static String value(Random random) {
        int kind = random.nextInt(200);
        return kind == 0 ? "v".repeat(70_000) : (kind < 20 ? "!" : "") + random.nextInt();
    }

    @Property(tries = 15, seed = "16")
    void everyOperationAgreesWithATreeMap(@ForAll long seed) {
        Random random = new Random(seed);
        PathMap<String> packed = new PathMap<>(TEXTS);
        NavigableMap<TreePath, String> plain = new TreeMap<>();
        for (int round = 0; round < 12; round++) {
            List<TreePath> paths =
                    Stream.generate(() -> path(random)).limit(400).collect(Collectors.toList());
            if (round % 2 == 0) {
                paths.sort(null);
            }
            for (TreePath path : paths) {
                String value = value(random);
                assertThat(packed.put(path, value)).isEqualTo(plain.put(path, value));
            }
            TreePath top = path(random);
            TreePath probe = path(random);
            boolean inclusive = random.nextBoolean();
            List<UnaryOperator<NavigableMap<TreePath, String>>> views = List.of(
                    map -> map,
                    NavigableMap::descendingMap,
                    top::subtreeOf,
                    map -> top.subtreeOf(map).descendingMap(),
                    map -> map.headMap(top, inclusive),
                    map -> map.descendingMap().headMap(top, inclusive),
                    map -> map.tailMap(top, inclusive));
            for (UnaryOperator<NavigableMap<TreePath, String>> view : views) {
                for (TreePath at : List.of(top, probe, paths.getFirst())) {
                    assertThat(answers(view.apply(packed), at)).isEqualTo(answers(view.apply(plain), at));
                }
            }
            assertThat(packed.asList()).isEqualTo(List.copyOf(plain.values()));
            assertThat(removals(packed, top, probe)).isEqualTo(removals(plain, top, probe));
        }
    }

    private static List<Object> answers(NavigableMap<TreePath, String> map, TreePath at) {
        NavigableSet<TreePath> keys = map.navigableKeySet();
        return Arrays.asList(
                map.size(),
                map.isEmpty(),
                List.copyOf(map.entrySet()),
                List.copyOf(map.descendingKeySet()),
                map.get(at),
                map.containsKey(at),
                map.firstEntry(),
                map.lastEntry(),
                map.floorEntry(at),
                map.lowerEntry(at),
                map.ceilingEntry(at),
                map.higherEntry(at),
                keys.floor(at),
                keys.lower(at),
                keys.ceiling(at),
                keys.higher(at));
    }

    private static List<Object> removals(NavigableMap<TreePath, String> map, TreePath top, TreePath one) {
        top.subtreeOf(map).clear();
        return Arrays.asList(
                map.remove(one),
                map.values().removeIf(value -> value.endsWith("7")),
                map.pollFirstEntry(),
                map.navigableKeySet().pollLast(),
                List.copyOf(map.entrySet()));
    }

    @Test
    void aWalkSeesWhatIsPutAheadOfIt() {
        PathMap<String> map = new PathMap<>(TEXTS);
        map.put(TreePath.of("1000"), "");
        List<String> seen = new ArrayList<>();
        for (TreePath path : map.keySet()) {
            seen.add(path.toString());
            if (seen.size() < 500) {
                map.put(TreePath.of("" + (1000 + seen.size())), "");
                map.put(TreePath.of("0" + seen.size()), "");
            }
        }
        assertThat(seen)
                .isEqualTo(
                        IntStream.range(1000, 1500).mapToObj(Integer::toString).toList());
    }

    @Test
    void aListFailsOnceItsMapHasChanged() {
        PathMap<String> map = new PathMap<>(TEXTS);
        map.put(TreePath.of("b"), "b");
        List<String> values = map.asList();
        map.put(TreePath.of("a"), "a");
        assertThatThrownBy(values::getFirst).isInstanceOf(ConcurrentModificationException.class);
    }
}
