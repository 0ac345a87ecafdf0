/**
 * The commands that update, restore and verify a tree. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.command.update;

import org.jspecify.annotations.NullMarked;
