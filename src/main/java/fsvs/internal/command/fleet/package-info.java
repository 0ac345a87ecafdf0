/** The commands for hosts that lie over shared bases. It is internal: its public types may change in any release. */
@NullMarked
package fsvs.internal.command.fleet;

import org.jspecify.annotations.NullMarked;
