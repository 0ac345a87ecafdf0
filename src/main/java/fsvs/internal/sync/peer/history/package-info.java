/** Events, clocks and versions: the values by which two peers tell which is behind. It touches no file. */
@NullMarked
package fsvs.internal.sync.peer.history;

import org.jspecify.annotations.NullMarked;
