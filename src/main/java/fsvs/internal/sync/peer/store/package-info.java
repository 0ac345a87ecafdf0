/** One peer on disk: its lock, its stored state, and the recording of what changed in its tree. */
@NullMarked
package fsvs.internal.sync.peer.store;

import org.jspecify.annotations.NullMarked;
