/** The decision table behind every command that brings two changed versions together. Pure functions, no I/O. */
@NullMarked
package fsvs.reconcile;

import org.jspecify.annotations.NullMarked;
