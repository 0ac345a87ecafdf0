/**
 * Reads and writes the files of a Subversion repository on this machine, in every FSFS format. It is internal: its
 * public types may change in any release.
 */
@NullMarked
package fsvs.repository.fsfs;

import org.jspecify.annotations.NullMarked;
