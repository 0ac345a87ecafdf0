/** Tells secrets from other entries, and holds the one gate through which content leaves for a repository. */
@NullMarked
package fsvs.internal.guard.secrets;

import org.jspecify.annotations.NullMarked;
