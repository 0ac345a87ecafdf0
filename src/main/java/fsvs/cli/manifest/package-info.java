/**
 * The {@code manifest} commands. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.cli.manifest;

import org.jspecify.annotations.NullMarked;
