/**
 * Rewrites a private repository without some paths, or without its older revisions. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.feature.purge;

import org.jspecify.annotations.NullMarked;
