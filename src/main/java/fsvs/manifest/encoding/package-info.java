/**
 * The bytes of a DSync file list: record types, numbers, strings and the block digest. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.manifest.encoding;

import org.jspecify.annotations.NullMarked;
