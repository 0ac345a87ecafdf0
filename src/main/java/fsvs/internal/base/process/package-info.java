/** The one way to run an outside program: with its streams, a deadline, and an end to all that it has started. */
@NullMarked
package fsvs.internal.base.process;

import org.jspecify.annotations.NullMarked;
