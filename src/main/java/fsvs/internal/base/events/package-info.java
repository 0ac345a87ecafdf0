/**
 * The system calls of a process that waits: fanotify, inotify, a local socket, and what /proc knows of a writer. It is
 * internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.base.events;

import org.jspecify.annotations.NullMarked;
