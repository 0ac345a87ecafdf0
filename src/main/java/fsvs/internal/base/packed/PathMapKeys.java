package fsvs.internal.base.packed;

import fsvs.tree.TreePath;
import java.util.AbstractSet;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableSet;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/** The keys of a {@link PathMap}. Walking them unpacks no value. */
final class PathMapKeys extends AbstractSet<TreePath> implements NavigableSet<TreePath> {
    private final PathMap<?> map;

    PathMapKeys(PathMap<?> map) {
        this.map = map;
    }

    @Override
    public Iterator<TreePath> iterator() {
        return map.keys();
    }

    @Override
    public Iterator<TreePath> descendingIterator() {
        return map.descendingMap().keys();
    }

    @Override
    public int size() {
        return map.size();
    }

    @Override
    public boolean isEmpty() {
        return map.isEmpty();
    }

    @Override
    public boolean contains(@Nullable Object path) {
        return map.containsKey(path);
    }

    @Override
    public boolean remove(@Nullable Object path) {
        return map.remove(path) != null;
    }

    @Override
    public @Nullable Comparator<? super TreePath> comparator() {
        return map.comparator();
    }

    @Override
    public TreePath first() {
        return map.firstKey();
    }

    @Override
    public TreePath last() {
        return map.lastKey();
    }

    @Override
    public @Nullable TreePath lower(TreePath path) {
        return map.lowerKey(path);
    }

    @Override
    public @Nullable TreePath floor(TreePath path) {
        return map.floorKey(path);
    }

    @Override
    public @Nullable TreePath ceiling(TreePath path) {
        return map.ceilingKey(path);
    }

    @Override
    public @Nullable TreePath higher(TreePath path) {
        return map.higherKey(path);
    }

    @Override
    public @Nullable TreePath pollFirst() {
        Map.Entry<TreePath, ?> first = map.pollFirstEntry();
        return first == null ? null : first.getKey();
    }

    @Override
    public @Nullable TreePath pollLast() {
        return descendingSet().pollFirst();
    }

    @Override
    public NavigableSet<TreePath> descendingSet() {
        return map.descendingKeySet();
    }

    @Override
    public NavigableSet<TreePath> subSet(TreePath from, boolean fromInclusive, TreePath to, boolean toInclusive) {
        return map.subMap(from, fromInclusive, to, toInclusive).keySet();
    }

    @Override
    public NavigableSet<TreePath> headSet(TreePath to, boolean inclusive) {
        return map.headMap(to, inclusive).keySet();
    }

    @Override
    public NavigableSet<TreePath> tailSet(TreePath from, boolean inclusive) {
        return map.tailMap(from, inclusive).keySet();
    }

    @Override
    public SortedSet<TreePath> subSet(TreePath from, TreePath to) {
        return map.subMap(from, to).keySet();
    }

    @Override
    public SortedSet<TreePath> headSet(TreePath to) {
        return map.headMap(to).keySet();
    }

    @Override
    public SortedSet<TreePath> tailSet(TreePath from) {
        return map.tailMap(from).keySet();
    }
}
