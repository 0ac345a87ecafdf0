/** Turns the history of a git repository, above all one of etckeeper, into revisions. */
@NullMarked
package fsvs.internal.feature.gitimport;

import org.jspecify.annotations.NullMarked;
