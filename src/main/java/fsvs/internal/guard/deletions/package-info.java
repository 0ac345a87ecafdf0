/**
 * Says whether a deletion or a new subtree is real, or only shows because a mount came or went or a tree was emptied.
 */
@NullMarked
package fsvs.internal.guard.deletions;

import org.jspecify.annotations.NullMarked;
