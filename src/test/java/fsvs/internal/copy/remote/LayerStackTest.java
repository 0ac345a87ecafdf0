package fsvs.internal.copy.remote;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which layer a path comes from. A layer is written as its entries: {@code d/} is a directory, and {@code -p} a path that it hides. */
class LayerStackTest {
    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        a base shows through              | a          | b           | c       | a:0 b:1 c:2
        the highest layer wins            | a          | a b         | a b     | a:0 b:1
        directories are merged            | d/ d/a     | d/ d/b      | d/ d/a  | d:0 d/a:0 d/b:1
        a file covers a directory         | d          | d/ d/a      | e       | d:0 e:2
        a hidden path takes its subtree   | -d         | d/ d/a      | d/ d/b e | e:2
        a layer hides only what is below  | a          | -a -b b     | b c     | a:0 b:1 c:2
        a similar name is not hidden      | -d         | d dd        | d.conf  | d.conf:2 dd:1
        """)
    void lists(String name, String host, String role, String base, String expected) {
        List<String> layers = List.of(host, role, base);
        LayerStack<Integer> stack = LayerStack.of(List.of(0, 1, 2), layer -> layeringOf(layers.get(layer)));
        Map<TreePath, Map.Entry<Integer, Boolean>> tree = new TreeMap<>();
        stack.list(
                TreePath.ROOT,
                (layer, receiver) -> entriesOf(layers.get(layer))
                        .forEach((path, isDirectory) -> receiver.accept(path, Map.entry(layer, isDirectory))),
                Map.Entry::getValue,
                tree);
        tree.remove(TreePath.ROOT);
        assertThat(tree.entrySet().stream()
                        .map(entry -> entry.getKey() + ":" + entry.getValue().getKey()))
                .containsExactly(expected.split(" "));
        for (String one : List.of("a", "b", "c", "d")) {
            TreePath path = TreePath.of(one);
            Integer found =
                    stack.find(path, layer -> entriesOf(layers.get(layer)).containsKey(path) ? layer : null);
            assertThat(found)
                    .as(one)
                    .isEqualTo(tree.containsKey(path) ? tree.get(path).getKey() : null);
        }
    }

    private static Map<TreePath, Boolean> entriesOf(String layer) {
        Map<TreePath, Boolean> entries = new TreeMap<>(Map.of(TreePath.ROOT, true));
        Stream.of(layer.split(" "))
                .filter(word -> !word.startsWith("-"))
                .forEach(word -> entries.put(TreePath.of(word.replaceFirst("/$", "")), word.endsWith("/")));
        return entries;
    }

    private static Layering layeringOf(String layer) {
        return Layering.NONE.lacking(Stream.of(layer.split(" "))
                .filter(word -> word.startsWith("-"))
                .map(word -> TreePath.of(word.substring(1)))
                .collect(Collectors.toCollection(TreeSet::new)));
    }
}
