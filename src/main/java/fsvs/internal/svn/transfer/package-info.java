/**
 * Carries whole revisions between repositories and dump files, with their numbers and properties. It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.svn.transfer;

import org.jspecify.annotations.NullMarked;
