package fsvs.testing;

import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;

/**
 * Commits a seeded history with Subversion's own {@code svnmucc}: edits, properties, copies, renames and replacements of
 * files and directories. Each text names its family, which is the file that it stems from by copies and edits.
 */
public final class RandomHistory {
    private static final List<String> NAMES = List.of("a", "b", "c");

    /** By revision, the text of each file; a directory's is empty. */
    private final List<NavigableMap<TreePath, String>> trees = new ArrayList<>();

    private final Random random;
    private final StringBuilder script = new StringBuilder();
    private int texts;

    /** The URL must be an empty directory, whose revision is 1. */
    public RandomHistory(Sandbox box, String url, long seed, int revisions) {
        random = new Random(seed);
        trees.add(new TreeMap<>());
        trees.add(new TreeMap<>(Map.of(TreePath.ROOT, "")));
        while (trees.size() <= revisions) {
            NavigableMap<TreePath, String> tree = new TreeMap<>(trees.getLast());
            List<String> actions = new ArrayList<>();
            List<TreePath> taken = new ArrayList<>();
            for (int count = 1 + random.nextInt(3); count > 0; count--) {
                step(tree, actions, taken);
            }
            if (!actions.isEmpty()) {
                script.append("svnmucc -m m -U " + url + " " + String.join(" ", actions) + "\n");
                trees.add(tree);
            }
        }
        box.sh("mkdir -p .texts; cd .texts\n" + script);
    }

    public List<NavigableMap<TreePath, String>> trees() {
        return trees;
    }

    private <T> T any(Collection<T> choices) {
        return List.copyOf(choices).get(random.nextInt(choices.size()));
    }

    private static boolean claim(List<TreePath> taken, TreePath path) {
        return taken.stream().noneMatch(other -> other.contains(path) || path.contains(other)) && taken.add(path);
    }

    private void step(NavigableMap<TreePath, String> tree, List<String> actions, List<TreePath> taken) {
        TreePath path = any(tree.keySet().stream()
                        .filter(one -> tree.get(one).isEmpty() && one.depth() < 3)
                        .toList())
                .child(Bytes.of(any(NAMES)));
        if (!claim(taken, path)) {
            return;
        }
        String old = tree.get(path);
        int choice = random.nextInt(10);
        if (old != null && choice < 4) {
            edit(tree, actions, any(path.subtreeOf(tree).keySet()));
            return;
        }
        if (old != null) {
            actions.add("rm " + path);
            path.subtreeOf(tree).clear();
        }
        if (choice < 2 || choice == 4) {
            actions.add("mkdir " + path);
            tree.put(path, "");
        } else if (choice < 6) {
            put(tree, actions, path, "family" + texts);
        } else if (choice < 9) {
            copy(tree, actions, taken, path);
        }
    }

    private void copy(NavigableMap<TreePath, String> tree, List<String> actions, List<TreePath> taken, TreePath path) {
        boolean rename = random.nextBoolean();
        int revision = rename ? trees.size() - 1 : 1 + random.nextInt(trees.size() - 1);
        TreePath source = any(trees.get(revision).keySet());
        if (source.isRoot() || (rename && !claim(taken, source))) {
            return;
        }
        actions.add("cp " + revision + " " + source + " " + path);
        source.subtreeOf(trees.get(revision))
                .forEach((below, text) -> tree.put(path.resolve(source.relativize(below)), text));
        if (rename) {
            actions.add("rm " + source);
            source.subtreeOf(tree).clear();
        }
        TreePath inner = any(path.subtreeOf(tree).keySet());
        if (random.nextInt(3) == 0) {
            edit(tree, actions, inner);
        } else if (random.nextInt(3) == 0 && !inner.equals(path)) {
            actions.add("rm " + inner);
            inner.subtreeOf(tree).clear();
        }
    }

    private void edit(NavigableMap<TreePath, String> tree, List<String> actions, TreePath path) {
        if (!tree.get(path).isEmpty()) {
            put(tree, actions, path, tree.get(path).split(" ")[0]);
        }
        actions.add(
                random.nextBoolean() ? "propset colour " + random.nextInt(3) + " " + path : "propdel colour " + path);
    }

    private void put(NavigableMap<TreePath, String> tree, List<String> actions, TreePath path, String family) {
        tree.put(path, family + " text" + texts++ + ".");
        script.append("echo " + tree.get(path) + " > " + texts + "\n");
        actions.add("put " + texts + " " + path);
    }
}
