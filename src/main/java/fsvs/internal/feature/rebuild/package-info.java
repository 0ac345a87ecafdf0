/** Brings a lost system back on a fresh install: accounts, packages, files, and then the working copy. Every step can be run again, which is how a killed run is finished. */
@NullMarked
package fsvs.internal.feature.rebuild;

import org.jspecify.annotations.NullMarked;
