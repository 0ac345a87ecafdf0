/**
 * Turns a series of snapshot folders into revisions. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.engine.snapshots;

import org.jspecify.annotations.NullMarked;
