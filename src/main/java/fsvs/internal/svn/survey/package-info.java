/** Asks a repository about many paths in one request: where two revisions differ, and what a folder of trees holds. */
@NullMarked
package fsvs.internal.svn.survey;

import org.jspecify.annotations.NullMarked;
