/** The {@code manifest} commands. */
@NullMarked
package fsvs.internal.command.manifest;

import org.jspecify.annotations.NullMarked;
