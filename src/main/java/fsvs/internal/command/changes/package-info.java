/**
 * The commands that show local changes, choose among them and commit them. It is internal: its public types may change
 * in any release.
 */
@NullMarked
package fsvs.internal.command.changes;

import org.jspecify.annotations.NullMarked;
