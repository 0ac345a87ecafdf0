/** Decides what a rebuild takes from a lost system: packages, their sources, and files. It reads two trees through interfaces and writes nothing. */
@NullMarked
package fsvs.internal.feature.rebuild.plan;

import org.jspecify.annotations.NullMarked;
