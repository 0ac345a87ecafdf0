/** The one interface to a repository, with an implementation for local files and one for a server. */
@NullMarked
package fsvs.internal.svn.backend;

import org.jspecify.annotations.NullMarked;
