/** The commands that set a working copy up and look after it unattended. */
@NullMarked
package fsvs.internal.command.setup;

import org.jspecify.annotations.NullMarked;
