/** Reads the files of a local repository, in Subversion's FSFS format. */
@NullMarked
package fsvs.internal.svn.fsfs;

import org.jspecify.annotations.NullMarked;
