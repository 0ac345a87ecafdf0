/**
 * The fields of replica databases and logs, as Plan 9 writes them. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.sync.replica.text;

import org.jspecify.annotations.NullMarked;
