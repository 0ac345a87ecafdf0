/** Finds what changed in a tree: a parallel pass proves entries clean, and a careful one examines the rest and applies the groups to new entries. It also guesses which new entries are copies. */
@NullMarked
package fsvs.scan;

import org.jspecify.annotations.NullMarked;
