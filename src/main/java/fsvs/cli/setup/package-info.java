/**
 * The commands that set a working copy up and look after it unattended. It is internal: its public types may change in
 * any release.
 */
@NullMarked
package fsvs.cli.setup;

import org.jspecify.annotations.NullMarked;
