package fsvs.internal.base.packed;

import java.util.AbstractList;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.function.Function;
import java.util.function.IntFunction;

/** An unmodifiable list whose elements are made when they are asked for, and not kept. */
public final class LazyList<E> extends AbstractList<E> implements RandomAccess {
    private final int size;
    private final IntFunction<E> elements;

    private LazyList(int size, IntFunction<E> elements) {
        this.size = size;
        this.elements = elements;
    }

    public static <E> List<E> of(int size, IntFunction<E> elements) {
        return new LazyList<>(size, elements);
    }

    /** What a function makes of each element of a list that no longer changes. */
    public static <S, E> List<E> mapping(List<S> sources, Function<S, E> function) {
        return of(sources.size(), index -> function.apply(sources.get(index)));
    }

    @Override
    public E get(int index) {
        return elements.apply(Objects.checkIndex(index, size));
    }

    @Override
    public int size() {
        return size;
    }
}
