/** Writes one revision into a local repository, with its locks and hooks. */
@NullMarked
package fsvs.internal.svn.fsfs.writer;

import org.jspecify.annotations.NullMarked;
