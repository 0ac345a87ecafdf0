/**
 * Finds out whether another program holds a lock on a file, without taking that lock.
 * It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.system.locks;

import org.jspecify.annotations.NullMarked;
