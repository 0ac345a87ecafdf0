/** Automatic commits around a package manager's work and once a day, the files that switch them on, and the check-up of an installation. */
@NullMarked
package fsvs.hook;

import org.jspecify.annotations.NullMarked;
