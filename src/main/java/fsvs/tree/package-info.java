/** Immutable values that every other package speaks in: byte paths, entries and their metadata. Nothing here does I/O.
 *
 * <p>Records that every command compares spell out {@code equals} and {@code hashCode}: the generated ones are linked
 * at run time, which takes longer than a whole status.
 */
@NullMarked
package fsvs.tree;

import org.jspecify.annotations.NullMarked;
