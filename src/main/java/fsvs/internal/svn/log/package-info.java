/** The log of a path, from the files of a local repository or from a server. */
@NullMarked
package fsvs.internal.svn.log;

import org.jspecify.annotations.NullMarked;
