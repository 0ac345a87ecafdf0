package fsvs.reconcile;

import fsvs.tree.Entry;
import org.jspecify.annotations.Nullable;

/** The verdict on one path: the version that both sides should end with, or a {@link Conflict}. */
public sealed interface Decision permits Decision.Agreed, Conflict {
    /** @param result null if the path should not exist */
    record Agreed(@Nullable Entry result) implements Decision {}
}
