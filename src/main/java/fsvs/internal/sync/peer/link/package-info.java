/** Two peers at the ends of an ssh connection. Neither trusts what the other sends. */
@NullMarked
package fsvs.internal.sync.peer.link;

import org.jspecify.annotations.NullMarked;
