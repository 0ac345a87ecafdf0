/**
 * Has the validators of a working copy judge its uncommitted changes, or what a command is about to write.
 * It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.engine.validation;

import org.jspecify.annotations.NullMarked;
