/** DSync file lists: writing one of a tree, and checking or fetching a tree by one. None of it needs a working copy. */
@NullMarked
package fsvs.manifest;

import org.jspecify.annotations.NullMarked;
