/**
 * Has the validators of a working copy judge its uncommitted changes, or what a command is about to write.
 */
@NullMarked
package fsvs.internal.engine.validation;

import org.jspecify.annotations.NullMarked;
