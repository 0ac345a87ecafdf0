/**
 * The commands that read the history. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.command.history;

import org.jspecify.annotations.NullMarked;
