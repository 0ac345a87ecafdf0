/**
 * Keeps copies of a local repository elsewhere, recovers from them, and points a working copy at a new address. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.feature.mirror;

import org.jspecify.annotations.NullMarked;
