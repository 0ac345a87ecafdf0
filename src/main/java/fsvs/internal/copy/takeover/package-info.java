/**
 * Reads the records that FSVS in C left, and completes them from the repository. It is internal: its public types may
 * change in any release.
 */
@NullMarked
package fsvs.internal.copy.takeover;

import org.jspecify.annotations.NullMarked;
