/**
 * Begins, confirms, extends and repeats the trials of a working copy.
 */
@NullMarked
package fsvs.internal.feature.trial;

import org.jspecify.annotations.NullMarked;
