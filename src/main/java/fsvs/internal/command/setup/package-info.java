/**
 * The commands that set a working copy up and look after it unattended. It is internal: its public types may change in
 * any release.
 */
@NullMarked
package fsvs.internal.command.setup;

import org.jspecify.annotations.NullMarked;
