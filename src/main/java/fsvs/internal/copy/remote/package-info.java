/**
 * The repositories of a working copy: checked connections, their trees laid over each other, and texts through their
 * pipes.
 */
@NullMarked
package fsvs.internal.copy.remote;

import org.jspecify.annotations.NullMarked;
