/** Turns a series of snapshot folders into revisions. */
@NullMarked
package fsvs.internal.engine.snapshots;

import org.jspecify.annotations.NullMarked;
