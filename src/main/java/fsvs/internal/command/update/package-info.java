/** The commands that update, restore and verify a tree. */
@NullMarked
package fsvs.internal.command.update;

import org.jspecify.annotations.NullMarked;
