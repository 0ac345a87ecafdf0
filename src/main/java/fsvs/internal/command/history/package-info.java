/** The commands that read the history. */
@NullMarked
package fsvs.internal.command.history;

import org.jspecify.annotations.NullMarked;
