/** Rewrites a private repository without some paths, or without its older revisions. */
@NullMarked
package fsvs.internal.feature.purge;

import org.jspecify.annotations.NullMarked;
