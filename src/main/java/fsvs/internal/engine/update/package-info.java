/** Plans what update, checkout, revert and restore write into a tree. */
@NullMarked
package fsvs.internal.engine.update;

import org.jspecify.annotations.NullMarked;
