/**
 * Begins, confirms, extends and repeats the trials of a working copy.
 * It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.feature.trial;

import org.jspecify.annotations.NullMarked;
