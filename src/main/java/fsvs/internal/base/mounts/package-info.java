/**
 * The lines of the kernel's mount table, as values. {@code MountTable} reads them.
 * It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.base.mounts;

import org.jspecify.annotations.NullMarked;
