package fsvs.tree;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value that is worked out when it is first needed. A failure is not kept. It is not thread-safe. */
public final class Cached<T> implements Supplier<T> {
    private final Supplier<T> source;
    private @Nullable T value;

    public Cached(Supplier<T> source) {
        this.source = source;
    }

    @Override
    public T get() {
        T known = value == null ? source.get() : value;
        value = known;
        return known;
    }

    public void set(T next) {
        value = next;
    }

    /** Has the next use work it out again. */
    public void forget() {
        value = null;
    }
}
