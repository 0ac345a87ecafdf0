/**
 * Reads many revisions of one URL in a row: its log, and the versions that each revision changed. It is internal: its
 * public types may change in any release.
 */
@NullMarked
package fsvs.internal.svn.log;

import org.jspecify.annotations.NullMarked;
