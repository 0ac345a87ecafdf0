/**
 * Collections that hold a value for each entry of a tree in a tenth of the memory that objects would take. It is internal:
 * its public types may change in any release.
 */
@NullMarked
package fsvs.internal.base.packed;

import org.jspecify.annotations.NullMarked;
