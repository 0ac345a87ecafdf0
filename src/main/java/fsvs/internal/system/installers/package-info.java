/** Installs packages through apt, dnf or pacman, without questions and without starting services. The system need not be the running one. */
@NullMarked
package fsvs.internal.system.installers;

import org.jspecify.annotations.NullMarked;
