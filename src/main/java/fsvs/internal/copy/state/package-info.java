/**
 * One opened working copy: a View to read its records, an Edit that holds the lock and alone writes, and the journal's
 * settlement.
 */
@NullMarked
package fsvs.internal.copy.state;

import org.jspecify.annotations.NullMarked;
