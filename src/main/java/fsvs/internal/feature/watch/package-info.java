/**
 * The watcher: it follows the kernel's events, vouches for what has not changed, and decides when to commit. It is
 * internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.feature.watch;

import org.jspecify.annotations.NullMarked;
