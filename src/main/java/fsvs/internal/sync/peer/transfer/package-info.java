/** Gets the bytes of the files that a peer takes: from what it already has, and the rest from the giver. */
@NullMarked
package fsvs.internal.sync.peer.transfer;

import org.jspecify.annotations.NullMarked;
