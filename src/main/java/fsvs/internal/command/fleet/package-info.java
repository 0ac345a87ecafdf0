/** The commands for hosts that lie over shared bases. */
@NullMarked
package fsvs.internal.command.fleet;

import org.jspecify.annotations.NullMarked;
