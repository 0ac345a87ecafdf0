/** What a watcher knows, and how other commands ask it. */
@NullMarked
package fsvs.internal.copy.watcher;

import org.jspecify.annotations.NullMarked;
