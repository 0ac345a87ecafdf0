/** Prints text and JSON for a terminal or a pipe, and knows nothing of the command line. */
@NullMarked
package fsvs.internal.command.output;

import org.jspecify.annotations.NullMarked;
