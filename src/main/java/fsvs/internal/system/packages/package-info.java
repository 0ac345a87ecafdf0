/**
 * Reads the databases and archives of dpkg with ucf, rpm and pacman, behind {@link
 * fsvs.internal.system.packages.PackageDatabase}. It changes nothing in them.
 */
@NullMarked
package fsvs.internal.system.packages;

import org.jspecify.annotations.NullMarked;
