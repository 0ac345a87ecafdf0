/** The commands that show local changes, choose among them and commit them. */
@NullMarked
package fsvs.internal.command.changes;

import org.jspecify.annotations.NullMarked;
