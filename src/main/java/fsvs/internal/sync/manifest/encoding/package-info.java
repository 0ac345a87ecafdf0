/**
 * The bytes of a DSync file list: record types, numbers, strings and the block digest. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.sync.manifest.encoding;

import org.jspecify.annotations.NullMarked;
