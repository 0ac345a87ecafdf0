/** Entries to and from Subversion, whatever the protocol. Only this package and those below it use SVNKit. */
@NullMarked
package fsvs.repository;

import org.jspecify.annotations.NullMarked;
