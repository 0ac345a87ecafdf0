/** Compact collections that hold a value for each entry of a tree, and operations on paths and metadata. */
@NullMarked
package fsvs.internal.base.packed;

import org.jspecify.annotations.NullMarked;
