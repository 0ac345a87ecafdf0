/** The {@code peer} commands. */
@NullMarked
package fsvs.internal.command.peer;

import org.jspecify.annotations.NullMarked;
