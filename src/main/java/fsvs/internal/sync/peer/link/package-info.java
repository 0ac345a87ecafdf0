/**
 * Two peers at the ends of an ssh connection. Neither trusts what the other sends. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.sync.peer.link;

import org.jspecify.annotations.NullMarked;
