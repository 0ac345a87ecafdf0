/**
 * A trial once it has begun: its files in the spool, its timer, and the rollback. None of this needs the copy's
 * settings, records, lock or repository, since the change on trial may have cut the way to any of them.
 */
@NullMarked
package fsvs.internal.system.trial;

import org.jspecify.annotations.NullMarked;
