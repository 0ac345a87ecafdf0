package fsvs.internal.copy.remote;

import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The rule by which trees lie over each other: a path comes from the highest layer that has it, unless a layer above
 * hides it, or has something other than a directory in place of its parent.
 *
 * @param levels highest priority first
 * @param <L> what the caller reads a layer by
 */
public record LayerStack<L>(List<Level<L>> levels) {
    /** @param above what the layers of higher priority say */
    public record Level<L>(L layer, List<Layering> above) {
        public boolean shows(TreePath path) {
            for (Layering layering : above) {
                if (layering.hides(path)) {
                    return false;
                }
            }
            return true;
        }
    }

    /** @param layering is asked of each layer but the lowest */
    public static <L> LayerStack<L> of(List<L> layers, Function<L, Layering> layering) {
        List<Level<L>> levels = new ArrayList<>();
        List<Layering> above = new ArrayList<>();
        for (L layer : layers) {
            if (!levels.isEmpty()) {
                above.add(layering.apply(levels.getLast().layer()));
            }
            levels.add(new Level<>(layer, List.copyOf(above)));
        }
        return new LayerStack<>(levels);
    }

    /** The same stack, in which some layers also do not show what a layering hides. */
    LayerStack<L> hiding(Predicate<L> some, Layering more) {
        List<Level<L>> changed = new ArrayList<>();
        for (Level<L> level : levels) {
            Stream<Layering> above = Stream.concat(level.above().stream(), Stream.of(more));
            changed.add(some.test(level.layer()) ? new Level<>(level.layer(), above.toList()) : level);
        }
        return new LayerStack<>(changed);
    }

    /** What shows at a path whose parent is a directory; null for nothing. */
    public <T> @Nullable T find(TreePath path, Function<L, @Nullable T> lookUp) {
        for (Level<L> level : levels) {
            T found = level.shows(path) ? lookUp.apply(level.layer()) : null;
            if (found != null) {
                return found;
            }
        }
        return null;
    }

    /**
     * Adds what shows at and below a path to a map.
     *
     * @param listing passes the entries of a layer on, each directory before what it holds
     */
    public <T> void list(
            TreePath top,
            BiConsumer<L, BiConsumer<TreePath, T>> listing,
            Predicate<T> isDirectory,
            Map<TreePath, T> into) {
        Set<TreePath> directories = new HashSet<>();
        for (Level<L> level : levels) {
            listing.accept(level.layer(), (path, entry) -> {
                if ((path.equals(top) || directories.contains(path.parent()))
                        && level.shows(path)
                        && into.putIfAbsent(path, entry) == null
                        && isDirectory.test(entry)) {
                    directories.add(path);
                }
            });
        }
    }
}
