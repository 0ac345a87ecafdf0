/** Reads the entries of many revisions of one URL in a row, each only as far as it is asked for. */
@NullMarked
package fsvs.internal.svn.history;

import org.jspecify.annotations.NullMarked;
