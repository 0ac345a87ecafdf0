package fsvs.internal.svn.log;

import fsvs.tree.TreePath;

/**
 * Which part of a path's log a caller needs. A log may go on past these bounds where that costs nothing.
 *
 * @param newest a revision that has the path
 * @param limit how many revisions; 0 if that is not known beforehand
 * @param withPaths whether the caller looks at the changed paths, or at the name that the path had then
 */
public record LogRequest(TreePath path, long newest, long oldest, long limit, boolean withPaths) {}
