/** The lines of the kernel's mount table, as values. {@code MountTable} reads them. */
@NullMarked
package fsvs.internal.base.mounts;

import org.jspecify.annotations.NullMarked;
