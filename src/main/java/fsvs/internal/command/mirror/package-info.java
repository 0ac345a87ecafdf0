/** The commands that mirror, recover, move, import and purge a history. */
@NullMarked
package fsvs.internal.command.mirror;

import org.jspecify.annotations.NullMarked;
