/** The two kinds of place that hold a mirror: a folder of dump files, and a Subversion repository. */
@NullMarked
package fsvs.internal.feature.mirror.store;

import org.jspecify.annotations.NullMarked;
