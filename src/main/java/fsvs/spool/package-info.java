/** The spool (WAA): what each entry was when it last matched the repository, and the work that is pending. Every file is replaced atomically and checked when it is read. */
@NullMarked
package fsvs.spool;

import org.jspecify.annotations.NullMarked;
