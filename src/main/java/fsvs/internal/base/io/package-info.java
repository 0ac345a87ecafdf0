/** Small building blocks for streams and for resources that must be closed. */
@NullMarked
package fsvs.internal.base.io;

import org.jspecify.annotations.NullMarked;
