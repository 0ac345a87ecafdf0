/**
 * What all commands share: their definitions, their parsed arguments, and the surroundings of one run. It is internal:
 * its public types may change in any release.
 */
@NullMarked
package fsvs.internal.command;

import org.jspecify.annotations.NullMarked;
