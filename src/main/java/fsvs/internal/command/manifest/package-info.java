/**
 * The {@code manifest} commands. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.command.manifest;

import org.jspecify.annotations.NullMarked;
