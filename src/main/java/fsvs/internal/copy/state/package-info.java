/**
 * One opened working copy: a CopyState reads its records, a LockedCopy changes them, and a Settlement applies a
 * journal.
 */
@NullMarked
package fsvs.internal.copy.state;

import org.jspecify.annotations.NullMarked;
