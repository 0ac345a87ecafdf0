/**
 * Writes a package as a .tar.gz, and reads one that anyone may have written. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.sync.peer.archive;

import org.jspecify.annotations.NullMarked;
