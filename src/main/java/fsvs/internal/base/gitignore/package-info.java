/**
 * Translates lines in the syntax of {@code .gitignore} into ignore patterns, for the import of git and for peers.
 */
@NullMarked
package fsvs.internal.base.gitignore;

import org.jspecify.annotations.NullMarked;
