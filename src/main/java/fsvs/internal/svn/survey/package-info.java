/**
 * Asks a repository about many paths in one request: where two revisions differ, and what a folder of trees holds. It is
 * internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.svn.survey;

import org.jspecify.annotations.NullMarked;
