/** The watcher: it follows the kernel's events, vouches for what has not changed, and decides when to commit. */
@NullMarked
package fsvs.internal.feature.watch;

import org.jspecify.annotations.NullMarked;
