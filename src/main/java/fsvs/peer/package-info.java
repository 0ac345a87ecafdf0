/**
 * Keeps trees in step with no server. Each version names the events that made it and each peer knows which events it
 * has seen, so any two can tell which is behind, whether they meet directly or through a carried package.
 */
@NullMarked
package fsvs.peer;

import org.jspecify.annotations.NullMarked;
