/** Where a working copy is: its root, options, conf folder, spool and URLs. Nothing here reads its records. */
@NullMarked
package fsvs.internal.settings;

import org.jspecify.annotations.NullMarked;
