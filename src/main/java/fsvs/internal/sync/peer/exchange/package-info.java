/** Decides what one peer takes from another's offer, and installs that, however the offer travelled. */
@NullMarked
package fsvs.internal.sync.peer.exchange;

import org.jspecify.annotations.NullMarked;
