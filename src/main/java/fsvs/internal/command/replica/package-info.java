/** The {@code replica} commands. */
@NullMarked
package fsvs.internal.command.replica;

import org.jspecify.annotations.NullMarked;
