package fsvs.packed;

/** With the order of paths, or against it. */
enum Direction {
    UP,
    DOWN;

    int step() {
        return this == UP ? 1 : -1;
    }

    Direction opposite() {
        return this == UP ? DOWN : UP;
    }
}
