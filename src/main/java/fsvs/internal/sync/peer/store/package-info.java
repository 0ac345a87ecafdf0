/**
 * One peer on disk: its lock, its stored state, and the recording of what changed in its tree. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.sync.peer.store;

import org.jspecify.annotations.NullMarked;
