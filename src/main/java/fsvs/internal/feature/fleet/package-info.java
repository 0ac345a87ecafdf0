/**
 * Hosts that lie over shared bases: joining, moving overrides between the layers, and comparing hosts without a working
 * copy.
 */
@NullMarked
package fsvs.internal.feature.fleet;

import org.jspecify.annotations.NullMarked;
