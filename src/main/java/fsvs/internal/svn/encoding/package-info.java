/**
 * Names, metadata and special files as Subversion stores them, and back; docs/repository-format.md is the reference.
 */
@NullMarked
package fsvs.internal.svn.encoding;

import org.jspecify.annotations.NullMarked;
