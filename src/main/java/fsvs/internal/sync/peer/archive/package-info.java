/** Writes a package as a .tar.gz, and reads one that anyone may have written. */
@NullMarked
package fsvs.internal.sync.peer.archive;

import org.jspecify.annotations.NullMarked;
