/** The fields of replica databases and logs, as Plan 9 writes them. */
@NullMarked
package fsvs.internal.sync.replica.text;

import org.jspecify.annotations.NullMarked;
