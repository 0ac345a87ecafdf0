/**
 * Reads the files of a local repository, in Subversion's FSFS format. It is internal: its public types may change in
 * any release.
 */
@NullMarked
package fsvs.internal.svn.fsfs;

import org.jspecify.annotations.NullMarked;
