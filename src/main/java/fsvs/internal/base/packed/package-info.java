/** Collections that hold a value for each entry of a tree in a tenth of the memory that objects would take. */
@NullMarked
package fsvs.internal.base.packed;

import org.jspecify.annotations.NullMarked;
