/** The bytes of a DSync file list: record types, numbers, strings and the block digest. */
@NullMarked
package fsvs.internal.sync.manifest.encoding;

import org.jspecify.annotations.NullMarked;
