/** Plan 9's replica tools: a server's changes as a text log, and a database by which a client applies it or sends its own. */
@NullMarked
package fsvs.replica;

import org.jspecify.annotations.NullMarked;
