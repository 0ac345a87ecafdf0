/** What all commands share: their definitions, their parsed arguments, and the surroundings of one run. */
@NullMarked
package fsvs.internal.command;

import org.jspecify.annotations.NullMarked;
