/** Keeps copies of a local repository elsewhere, recovers from them, and points a working copy at a new address. */
@NullMarked
package fsvs.internal.feature.mirror;

import org.jspecify.annotations.NullMarked;
