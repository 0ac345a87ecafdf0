/** Finds out whether another program holds a lock on a file, without taking that lock. */
@NullMarked
package fsvs.internal.system.locks;

import org.jspecify.annotations.NullMarked;
