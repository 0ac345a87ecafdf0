/**
 * Where a working copy is: its root, options, conf folder, spool and URLs. Nothing here reads its records. It is
 * internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.settings;

import org.jspecify.annotations.NullMarked;
