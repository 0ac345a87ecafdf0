/**
 * The {@code peer} commands. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.command.peer;

import org.jspecify.annotations.NullMarked;
