/**
 * Makes records anew, and marks the entries of which it is then unknown which side has changed them. It is internal:
 * its public types may change in any release.
 */
@NullMarked
package fsvs.internal.engine.resync;

import org.jspecify.annotations.NullMarked;
