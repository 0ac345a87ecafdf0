/**
 * Where the files of a manifest are fetched from: a directory or a web server. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.sync.manifest.source;

import org.jspecify.annotations.NullMarked;
