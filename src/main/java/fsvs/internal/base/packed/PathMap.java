package fsvs.internal.base.packed;

import static java.util.Objects.requireNonNull;

import fsvs.tree.TreePath;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A sorted map that holds its keys, and the values that its {@link Packing} takes, as bytes. So it hands out equal values,
 * not the same ones, and its entries cannot be set. It may change while it is iterated. Threads can share one that no
 * longer changes.
 */
public final class PathMap<V> extends AbstractMap<TreePath, V> implements NavigableMap<TreePath, V> {
    private final PageChain<V> pages;
    private final KeyOrder direction;

    /** The limits of a view, in its own direction; null for none. */
    private final @Nullable RangeBound start;

    private final @Nullable RangeBound end;

    public PathMap(Packing<V> packing) {
        this(new PageChain<>(packing), KeyOrder.UP, null, null);
    }

    private PathMap(PageChain<V> pages, KeyOrder direction, @Nullable RangeBound start, @Nullable RangeBound end) {
        this.pages = pages;
        this.direction = direction;
        this.start = start;
        this.end = end;
    }

    /** The values of a whole map, without a copy. The list is good until an entry comes or goes. */
    public List<V> asList() {
        if (start != null || end != null || direction != KeyOrder.UP) {
            throw new UnsupportedOperationException("only a whole map has a list");
        }
        return pages.asList();
    }

    private boolean isAfterStart(TreePath path) {
        return start == null || start.leadsTo(path, direction);
    }

    private boolean isBeforeEnd(TreePath path) {
        return end == null || end.leadsTo(path, direction.opposite());
    }

    private PageChain.@Nullable Place find(@Nullable Object key) {
        return key instanceof TreePath path && isAfterStart(path) && isBeforeEnd(path) ? pages.find(path) : null;
    }

    /** The first entry of this view from a bound on. */
    private PageChain.@Nullable Place seek(@Nullable RangeBound from) {
        return within(pages.seek(from != null && isAfterStart(from.path()) ? from : start, direction));
    }

    private PageChain.@Nullable Place within(PageChain.@Nullable Place place) {
        return place != null && isBeforeEnd(place.path()) ? place : null;
    }

    private Map.@Nullable Entry<TreePath, V> entryAt(PageChain.@Nullable Place place) {
        return place == null ? null : Map.entry(place.path(), pages.valueAt(place));
    }

    private static @Nullable TreePath keyAt(PageChain.@Nullable Place place) {
        return place == null ? null : place.path();
    }

    @Override
    public int size() {
        if (start == null && end == null) {
            return pages.size();
        }
        int count = 0;
        for (Iterator<TreePath> keys = keys(); keys.hasNext(); keys.next()) {
            count++;
        }
        return count;
    }

    @Override
    public boolean isEmpty() {
        return seek(null) == null;
    }

    @Override
    public boolean containsKey(@Nullable Object key) {
        return find(key) != null;
    }

    @Override
    public @Nullable V get(@Nullable Object key) {
        PageChain.Place place = find(key);
        return place == null ? null : pages.valueAt(place);
    }

    @Override
    public @Nullable V put(TreePath path, V value) {
        if (!isAfterStart(path) || !isBeforeEnd(path)) {
            throw new IllegalArgumentException(path + " is outside this view");
        }
        return pages.put(path, value);
    }

    @Override
    public @Nullable V remove(@Nullable Object key) {
        Map.Entry<TreePath, V> removed = take(find(key));
        return removed == null ? null : removed.getValue();
    }

    private Map.@Nullable Entry<TreePath, V> take(PageChain.@Nullable Place place) {
        Map.Entry<TreePath, V> entry = entryAt(place);
        if (place != null) {
            pages.remove(place);
        }
        return entry;
    }

    @Override
    public void replaceAll(BiFunction<? super TreePath, ? super V, ? extends V> function) {
        forEach((path, value) -> put(path, function.apply(path, value)));
    }

    @Override
    public Set<Map.Entry<TreePath, V>> entrySet() {
        return new AbstractSet<>() {
            @Override
            public Iterator<Map.Entry<TreePath, V>> iterator() {
                return new Walk<>() {
                    @Override
                    public Map.Entry<TreePath, V> next() {
                        return requireNonNull(entryAt(advance()));
                    }
                };
            }

            @Override
            public int size() {
                return PathMap.this.size();
            }
        };
    }

    Iterator<TreePath> keys() {
        return new Walk<>() {
            @Override
            public TreePath next() {
                return advance().path();
            }
        };
    }

    /** Steps from place to place, and looks its way up again whenever entries have moved. */
    private abstract class Walk<E> implements Iterator<E> {
        private @Nullable TreePath current;
        private PageChain.@Nullable Place next = seek(null);
        private int moves = pages.moves();

        @Override
        public boolean hasNext() {
            if (moves != pages.moves()) {
                next = seek(current == null ? null : new RangeBound(current, false));
                moves = pages.moves();
            }
            return next != null;
        }

        PageChain.Place advance() {
            PageChain.Place place = hasNext() ? next : null;
            if (place == null) {
                throw new NoSuchElementException();
            }
            current = place.path();
            next = within(PageChain.nearest(place.page(), place.index() + direction.step()));
            return place;
        }

        @Override
        public void remove() {
            PageChain.Place place = find(current);
            if (place == null) {
                throw new IllegalStateException();
            }
            pages.remove(place);
        }
    }

    @Override
    public PathMap<V> descendingMap() {
        return new PathMap<>(pages, direction.opposite(), /* start= */ end, /* end= */ start);
    }

    /** A limit outside this view is no error: the view's own one stays. */
    @Override
    public PathMap<V> tailMap(TreePath from, boolean inclusive) {
        return new PathMap<>(pages, direction, isAfterStart(from) ? new RangeBound(from, inclusive) : start, end);
    }

    @Override
    public PathMap<V> headMap(TreePath to, boolean inclusive) {
        return new PathMap<>(pages, direction, start, isBeforeEnd(to) ? new RangeBound(to, inclusive) : end);
    }

    @Override
    public PathMap<V> subMap(TreePath from, boolean fromInclusive, TreePath to, boolean toInclusive) {
        return tailMap(from, fromInclusive).headMap(to, toInclusive);
    }

    @Override
    public PathMap<V> subMap(TreePath from, TreePath to) {
        return tailMap(from).headMap(to);
    }

    @Override
    public PathMap<V> headMap(TreePath to) {
        return headMap(to, false);
    }

    @Override
    public PathMap<V> tailMap(TreePath from) {
        return tailMap(from, true);
    }

    @Override
    public @Nullable Comparator<? super TreePath> comparator() {
        return direction == KeyOrder.UP ? null : Comparator.<TreePath>reverseOrder();
    }

    @Override
    public NavigableSet<TreePath> keySet() {
        return navigableKeySet();
    }

    @Override
    public NavigableSet<TreePath> navigableKeySet() {
        return new PathMapKeys(this);
    }

    @Override
    public NavigableSet<TreePath> descendingKeySet() {
        return descendingMap().navigableKeySet();
    }

    @Override
    public TreePath firstKey() {
        return keys().next();
    }

    @Override
    public TreePath lastKey() {
        return descendingMap().firstKey();
    }

    @Override
    public Map.@Nullable Entry<TreePath, V> firstEntry() {
        return entryAt(seek(null));
    }

    @Override
    public Map.@Nullable Entry<TreePath, V> lastEntry() {
        return descendingMap().firstEntry();
    }

    @Override
    public Map.@Nullable Entry<TreePath, V> pollFirstEntry() {
        return take(seek(null));
    }

    @Override
    public Map.@Nullable Entry<TreePath, V> pollLastEntry() {
        return descendingMap().pollFirstEntry();
    }

    @Override
    public Map.@Nullable Entry<TreePath, V> ceilingEntry(TreePath path) {
        return entryAt(seek(new RangeBound(path, true)));
    }

    @Override
    public Map.@Nullable Entry<TreePath, V> higherEntry(TreePath path) {
        return entryAt(seek(new RangeBound(path, false)));
    }

    @Override
    public Map.@Nullable Entry<TreePath, V> floorEntry(TreePath path) {
        return descendingMap().ceilingEntry(path);
    }

    @Override
    public Map.@Nullable Entry<TreePath, V> lowerEntry(TreePath path) {
        return descendingMap().higherEntry(path);
    }

    @Override
    public @Nullable TreePath ceilingKey(TreePath path) {
        return keyAt(seek(new RangeBound(path, true)));
    }

    @Override
    public @Nullable TreePath higherKey(TreePath path) {
        return keyAt(seek(new RangeBound(path, false)));
    }

    @Override
    public @Nullable TreePath floorKey(TreePath path) {
        return descendingMap().ceilingKey(path);
    }

    @Override
    public @Nullable TreePath lowerKey(TreePath path) {
        return descendingMap().higherKey(path);
    }
}
