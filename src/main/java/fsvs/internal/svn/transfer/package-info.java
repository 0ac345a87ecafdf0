/** Carries whole revisions between repositories and dump files, with their numbers and properties. */
@NullMarked
package fsvs.internal.svn.transfer;

import org.jspecify.annotations.NullMarked;
