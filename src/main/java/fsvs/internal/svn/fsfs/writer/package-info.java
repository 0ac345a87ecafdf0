/**
 * Writes one revision into a local repository, with its locks and hooks. It is internal: its public types may change
 * in any release.
 */
@NullMarked
package fsvs.internal.svn.fsfs.writer;

import org.jspecify.annotations.NullMarked;
