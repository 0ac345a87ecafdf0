/**
 * What a watcher knows, and how other commands ask it. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.copy.watcher;

import org.jspecify.annotations.NullMarked;
