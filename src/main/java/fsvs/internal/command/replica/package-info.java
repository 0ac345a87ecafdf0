/**
 * The {@code replica} commands. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.command.replica;

import org.jspecify.annotations.NullMarked;
