/**
 * Plans what update, checkout, revert and restore write into a tree. It is internal: its public types may change in
 * any release.
 */
@NullMarked
package fsvs.internal.engine.update;

import org.jspecify.annotations.NullMarked;
