/**
 * Hosts that lie over shared bases: joining, moving overrides between the layers, and comparing hosts without a working
 * copy. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.feature.fleet;

import org.jspecify.annotations.NullMarked;
