/** The command line: it parses arguments, calls one use case, prints the result and chooses the exit status. */
@NullMarked
package fsvs.cli;

import org.jspecify.annotations.NullMarked;
