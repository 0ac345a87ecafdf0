/** Reads the records that FSVS in C left, and completes them from the repository. */
@NullMarked
package fsvs.internal.copy.takeover;

import org.jspecify.annotations.NullMarked;
