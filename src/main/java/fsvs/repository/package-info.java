/** Entries to and from Subversion. This is the only package that uses SVNKit, and none of its types leave it. */
@NullMarked
package fsvs.repository;

import org.jspecify.annotations.NullMarked;
