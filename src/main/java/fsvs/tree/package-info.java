/** Immutable values that every other package speaks in: byte paths, entries and their metadata. Nothing here does I/O. */
@NullMarked
package fsvs.tree;

import org.jspecify.annotations.NullMarked;
