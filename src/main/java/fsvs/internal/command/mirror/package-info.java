/**
 * The commands that mirror, recover, move, import and purge a history. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.command.mirror;

import org.jspecify.annotations.NullMarked;
