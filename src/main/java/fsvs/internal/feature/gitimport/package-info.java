/**
 * Turns the history of a git repository, above all one of etckeeper, into revisions. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.feature.gitimport;

import org.jspecify.annotations.NullMarked;
