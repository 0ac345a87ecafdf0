/** Where the files of a manifest are fetched from: a directory or a web server. */
@NullMarked
package fsvs.internal.sync.manifest.source;

import org.jspecify.annotations.NullMarked;
