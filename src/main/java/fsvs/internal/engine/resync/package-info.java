/** Makes records anew, and marks the entries of which it is then unknown which side has changed them. */
@NullMarked
package fsvs.internal.engine.resync;

import org.jspecify.annotations.NullMarked;
