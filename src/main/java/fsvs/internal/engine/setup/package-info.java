/** Makes a tree a working copy. */
@NullMarked
package fsvs.internal.engine.setup;

import org.jspecify.annotations.NullMarked;
