/** The commits of hooks and of the watcher, which nobody looks at. */
@NullMarked
package fsvs.internal.engine.unattended;

import org.jspecify.annotations.NullMarked;
