package fsvs.internal.base.packed;

/** With the order of paths, or against it. */
enum KeyOrder {
    UP,
    DOWN;

    int step() {
        return this == UP ? 1 : -1;
    }

    KeyOrder opposite() {
        return this == UP ? DOWN : UP;
    }
}
